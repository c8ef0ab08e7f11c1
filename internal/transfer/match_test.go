package transfer

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// crowd returns n peptides that each have one feature, which no decoy can reach.
func crowd(n int) (features []Feature, targets []Target) {
	for i := range n {
		rt := 100 * float64(i+1)
		features = append(features, Feature{MassMH: 1000 + float64(i%5-2)/1000, RTMin: rt + float64(i%7-3)/4, Intensity: 7})
		targets = append(targets, Target{MassMH: 1000, RTMin: rt, SDMin: 1, Right: NoFeature})
	}
	return features, targets
}

func find(features []Feature, targets []Target, scorer Scorer, maxQ Limit) *Matching {
	all, _ := Find(NewIndex(features), features, targets, Tolerance{10, 2, 1}, scorer, maxQ)
	return all
}

func describe(matches ...Match) (lines []string) {
	for _, m := range matches {
		lines = append(lines, fmt.Sprint(m.Code, " ", m.Status(), " ", m.Agreement(), " ", m.Quantity))
	}
	return lines
}

func expect(t *testing.T, matches []Match, want ...string) {
	t.Helper()
	if got := describe(matches...); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRejectedIsNotAbsent(t *testing.T) {
	features, targets := crowd(6)
	targets[1].Anchor, targets[1].Right = true, 1
	all := find(features[:5], targets, nil, 0.01)
	all.Finish(Rescue, Shared)
	m := all.Matches
	expect(t, []Match{m[0], m[1], m[5]},
		"0 rejected no_id_or_transfer NaN", "0 rescued no_synapter_transfer 7", "0 no_candidate no_id_or_transfer NaN")
	if m[0].Q != 0.2 || m[0].Matched != 0 || !math.IsNaN(m[5].Q) {
		t.Errorf("%+v", m)
	}
	all = find(features[:5], targets, nil, 0.2)
	all.Finish(Rescue, Shared)
	expect(t, all.Matches[:1], "1 transferred no_plgs_id 7")
}

func TestQTakesThePlaceOfTheWindow(t *testing.T) {
	features, targets := crowd(50)
	features[0].RTMin += 4 // outside the window
	near := features[1]
	near.RTMin, near.Intensity = near.RTMin-1, 9
	features = append(features, near, features[2]) // a worse second, and an equal one
	for maxQ, want := range map[Limit][]string{
		Off(): {"0 no_candidate no_id_or_transfer NaN", "2 ambiguous no_id_or_transfer NaN", "2 ambiguous no_id_or_transfer NaN"},
		0.05:  {"1 transferred no_plgs_id 7", "1 transferred no_plgs_id 7", "2 ambiguous no_id_or_transfer NaN"},
	} {
		all := find(features, targets, nil, maxQ)
		all.Finish(Rescue, Shared)
		expect(t, all.Matches[:3], want...)
	}
}

func TestByQNoFeatureIsUsedTwice(t *testing.T) {
	features, targets := crowd(30)
	targets[4] = targets[3]
	// The third is rescued with the feature of the second, which is then rescued with that of the first.
	targets[1].Anchor, targets[1].Right = true, 0
	targets[2].Anchor, targets[2].Right, targets[2].MassMH = true, 1, 2000
	const shared = "-1 shared_feature multiple_ident_matches NaN"
	for source, want := range map[Source][]string{
		Transfer: {"1 transferred no_plgs_id 7", "1 transferred disagree 7", "0 no_candidate no_synapter_transfer NaN", shared, shared},
		Rescue:   {shared, "-1 rescued multiple_ident_matches 7", "0 rescued no_synapter_transfer 7", shared, shared},
		Copy:     {shared, "1 copied disagree 7", "0 copied no_synapter_transfer 7", shared, shared},
	} {
		all := find(features, targets, nil, 0.05)
		all.Finish(source, Shared)
		expect(t, all.Matches[:5], want...)
	}
}

func TestRefuseAndResolve(t *testing.T) {
	features, targets := crowd(30)
	for _, i := range []int{1, 2, 3} {
		features = append(features, Feature{MassMH: 1000.005, RTMin: targets[i].RTMin + 1.5, Intensity: 9})
	}
	targets[2].Anchor, targets[2].Right = true, 31
	targets[4] = targets[3]
	all := find(features, targets, nil, Off())
	before := all.Matches[2].TransferScore
	all.Refuse(0)
	all.Refuse(1)
	all.Resolve(2, 31)
	all.Resolve(3, 3)
	all.Resolve(4, 3)
	all.Finish(Rescue, SharedAfterFragments)
	const shared = "-2 shared_feature multiple_ident_matches NaN"
	expect(t, all.Matches[:5],
		"-1 fragment_mismatch no_id_or_transfer NaN", "-2 ambiguous no_id_or_transfer NaN", "1 transferred agree 9", shared, shared)
	if m := all.Matches[2]; m.TransferScore >= before || m.Q != 1.0/28 {
		t.Errorf("%+v", m)
	}
}

func TestAJudgeScoresTargetsAndDecoysAlike(t *testing.T) {
	features, targets := crowd(10)
	features[0].Intensity = 2
	for _, target := range targets[:6] {
		features = append(features, Feature{MassMH: 1014.01565, RTMin: target.RTMin, Intensity: 4})
	}
	all := find(features, targets, byIntensity, 1)
	if m := all.Matches; m[0].TransferScore != -0.5 || m[0].Q != 2.0/10 || m[1].Q != 1.0/9 ||
		!slices.Equal(all.DecoyScores, slices.Repeat([]float64{-0.25}, 6)) {
		t.Errorf("%+v, %v", m[:2], all.DecoyScores)
	}
}

func TestAnAnchorsAnswerHasNoSayInItsScore(t *testing.T) {
	features, targets := crowd(60)
	for i := range targets {
		features[i].MassMH += float64(i) / 1e4
		targets[i].Anchor, targets[i].Right = true, int32(i)
	}
	before := find(features, targets, nil, Off()).Matches
	targets[0].Right = 59
	after := find(features, targets, nil, Off()).Matches
	if before[0].TransferScore != after[0].TransferScore || before[1].TransferScore == after[1].TransferScore {
		t.Errorf("%+v became %+v", before[:2], after[:2])
	}
}

// Scores and features are few, so that there are many ties and shared features.
func TestQValuesAgreeWithTryingEveryThreshold(t *testing.T) {
	const features = 12
	hits := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) hit {
		p := pair{at: rapid.IntRange(0, features-1).Draw(t, "at"), score: float64(rapid.IntRange(0, 5).Draw(t, "score"))}
		return hit{p, rapid.IntRange(0, 9).Draw(t, "tied") == 9}
	}), 0, 20)
	testkit.Check(t, "500", func(t *rapid.T) {
		targets, decoys := hits.Draw(t, "targets"), hits.Draw(t, "decoys")
		sortHits(targets)
		sortHits(decoys)
		taken := rapid.SliceOfN(rapid.SampledFrom([]bool{false, false, false, true}), features, features).Draw(t, "taken")
		ix := &Index{}
		var own []Target
		for at := range int32(features) {
			ix.Feature = append(ix.Feature, features-1-at)
			own = append(own, Target{Own: taken[at], Right: ix.Feature[at]})
		}
		levels := newQValues(ix, targets, decoys, ownClaims(own, features))
		want := 1.0
		for threshold := 0.0; threshold <= 5; threshold++ {
			var claims [features]int
			for _, h := range targets {
				if h.score >= threshold && !h.tied {
					claims[h.at]++
				}
			}
			var transfers, byChance float64
			for at, n := range claims {
				if n == 1 && !taken[at] {
					transfers++
				}
			}
			for _, h := range decoys {
				if h.score >= threshold && claims[h.at] == 0 && !taken[h.at] {
					byChance++
				}
			}
			want = min(want, (byChance/DecoysPerTarget+1)/transfers)
			if got := levels.of(threshold); got != want && slices.ContainsFunc(targets, func(h hit) bool { return h.score == threshold }) {
				t.Fatalf("at %v: got %v, want %v", threshold, got, want)
			}
		}
	})
}
