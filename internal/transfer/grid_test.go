package transfer

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

func count(g Grid, features []Feature, scorer Scorer, shards ...[]Target) []Counts {
	sum := make([]Counts, g.Size())
	for _, shard := range shards {
		changes, _ := g.Changes(NewIndex(features), shard, scorer)
		for cell, change := range changes {
			sum[cell].Add(change, 1)
		}
	}
	g.Accumulate(sum)
	return sum
}

func naiveCandidates(t Target, features []Feature, tol Tolerance) (found []int32) {
	for i, f := range features {
		if math.Abs((f.MassMH-t.MassMH)/t.MassMH*1e6) < tol.PPM &&
			t.RTMin-tol.NSD*t.SDMin < f.RTMin && f.RTMin <= t.RTMin+tol.NSD*t.SDMin &&
			(math.IsNaN(f.Mobility+t.Mobility) || f.Charge*t.Charge != 0 && f.Charge != t.Charge ||
				math.Abs(f.Mobility-t.Mobility) < tol.IMDiff) {
			found = append(found, int32(i))
		}
	}
	return found
}

func matchAll(features []Feature, targets []Target, tol Tolerance, scorer Scorer, anchors Source) []Match {
	all, _ := Find(NewIndex(features), features, targets, tol, scorer, Off())
	all.Finish(anchors, Shared)
	return all.Matches
}

// byIntensity prefers intense features, and rejects the faintest.
func byIntensity(evidence []Evidence) (scores []float64, _ error) {
	for _, e := range evidence {
		scores = append(scores, -1/e.FeatureIntensity)
		if e.FeatureIntensity == 1 {
			scores[len(scores)-1] = math.NaN()
		}
	}
	return scores, nil
}

// Values are small whole numbers, so that many lie exactly on the edge of a window.
func TestGridAgreesWithMatchingEveryCell(t *testing.T) {
	small := rapid.Map(rapid.IntRange(1, 6), func(n int) float64 { return float64(n) })
	mobility := rapid.OneOf(small, small, rapid.Just(math.NaN()))
	charge := rapid.IntRange(0, 2)
	shift := rapid.SampledFrom([]float64{0, 0, 0, 14, -28})
	axis := rapid.Map(rapid.SliceOfN(small, 1, 4), func(v []float64) []float64 { return slices.Compact(slices.Sorted(slices.Values(v))) })
	testkit.Check(t, "500", func(t *rapid.T) {
		g := Grid{axis.Draw(t, "nsd"), axis.Draw(t, "ppm"), axis.Draw(t, "imdiff")}
		features := make([]Feature, rapid.IntRange(0, 10).Draw(t, "features"))
		for i := range features {
			features[i] = Feature{
				ID: int64(i), MassMH: 1e6 + small.Draw(t, "mass") + shift.Draw(t, "shift"), RTMin: small.Draw(t, "rt"),
				Mobility: mobility.Draw(t, "mobility"), Intensity: small.Draw(t, "intensity"), Charge: charge.Draw(t, "charge"),
			}
		}
		targets := make([]Target, 6)
		for i := range targets {
			targets[i] = Target{
				MassMH: 1e6 + small.Draw(t, "mass"), RTMin: small.Draw(t, "rt"), SDMin: 0.5, Mobility: mobility.Draw(t, "mobility"),
				Intensity: 1, Anchor: rapid.Bool().Draw(t, "anchor"), Right: NoFeature, Charge: charge.Draw(t, "charge"),
			}
			if targets[i].Anchor {
				targets[i].Right = rapid.Int32Range(NoFeature, int32(len(features)-1)).Draw(t, "right")
			}
		}
		// Without mobility and a scorer, the changes are counted in another way.
		if rapid.Bool().Draw(t, "no mobility") {
			for i := range targets {
				targets[i].Mobility = math.NaN()
			}
		}
		scorer := rapid.SampledFrom([]Scorer{nil, byIntensity}).Draw(t, "scorer")
		for cell, got := range count(g, features, scorer, targets[:2], targets[2:]) {
			var want Counts
			for i, m := range matchAll(features, targets, g.At(cell), scorer, Transfer) {
				candidates := func(target Target) []int32 {
					found := naiveCandidates(target, features, g.At(cell))
					if scorer == nil {
						return found
					}
					best := 2.0
					for _, f := range found {
						best = max(best, features[f].Intensity)
					}
					return slices.DeleteFunc(found, func(f int32) bool { return features[f].Intensity < best })
				}
				for decoys := range decoysOf(targets[i : i+1]) {
					if len(candidates(decoys[0])) == 1 {
						want[DecoyUnique]++
					}
				}
				found := candidates(targets[i])
				if !slices.Equal(slices.Sorted(slices.Values(m.Candidates)), found) {
					t.Fatalf("target %d at %+v: got %v, want %v", i, g.At(cell), m.Candidates, found)
				}
				want.Add(targetOutcome(&m.Target, topFeatures{count: int32(len(found)), hasRight: slices.Contains(found, m.Right)}), 1)
			}
			if got != want {
				t.Fatalf("%+v: got %v, want %v", g.At(cell), got, want)
			}
		}
	})
}

func TestAnEmptyClassIsZero(t *testing.T) {
	features := []Feature{{MassMH: 1000, RTMin: 20}, {MassMH: 1000.001, RTMin: 20}}
	grid := Grid{NSD: []float64{2}, PPM: []float64{10}, IMDiff: []float64{math.Inf(1)}}
	got := count(grid, features, nil, []Target{{MassMH: 1000, RTMin: 20, SDMin: 1, Anchor: true}})
	if got[0] != (Counts{MultiRight: 1}) {
		t.Error(got)
	}
}

func TestTwoPeptidesOneFeature(t *testing.T) {
	features := []Feature{{MassMH: 515.355, RTMin: 20, Intensity: 7}}
	own := Target{MassMH: 515.355, RTMin: 20, SDMin: 1, Anchor: true}
	other := Target{MassMH: 515.355, RTMin: 20, SDMin: 1, Right: NoFeature}
	for source, want := range map[Source]string{
		Transfer: "-1 shared_feature NaN, -1 shared_feature NaN, ",
		Rescue:   "-1 rescued 7, -1 shared_feature NaN, ",
		Copy:     "-1 copied 7, -1 shared_feature NaN, ",
	} {
		got := ""
		for _, m := range matchAll(features, []Target{own, other}, Tolerance{10, 2, 1}, nil, source) {
			got += fmt.Sprint(m.Code, " ", m.Status(), " ", m.Quantity, ", ")
		}
		if got != want {
			t.Errorf("%s: %s", source, got)
		}
	}
}

func TestTiesBetweenCells(t *testing.T) {
	right := func(n, wrong int32) Counts { return Counts{Unique: n + wrong, UniqueRight: n, UniqueWrong: wrong} }
	s := Search{Grid: Grid{[]float64{1, 2}, []float64{5, 10}, []float64{1}}, Spans: []float64{0.1, 0.2}, Targets: 10, Anchors: 10}
	s.Counts = slices.Repeat([]Counts{{}, right(8, 1), right(8, 2), right(8, 1)}, 2)
	for criterion, want := range map[Criterion]string{Model: "5 2 0.2 6", Auto: "10 1 0.2 6", Total: "5 2 0.2 2", Details: "10 1 0.2 4"} {
		if c := s.Best(criterion); fmt.Sprint(c.PPM, c.NSD, c.Span, c.Tied) != want {
			t.Errorf("%s: %+v", criterion, c)
		}
	}
}

func TestSubsetIsFairAndRepeats(t *testing.T) {
	targets, drawn := make([]Target, 10), make([]int, 10)
	for i := range targets {
		targets[i].Right = int32(i)
	}
	for seed := range uint64(2000) {
		subset := Subset(targets, 3, seed)
		if len(subset) != 3 || !slices.Equal(subset, Subset(targets, 3, seed)) {
			t.Fatal(subset)
		}
		for _, target := range subset {
			drawn[target.Right]++
		}
	}
	if slices.Min(drawn) < 520 || slices.Max(drawn) > 680 {
		t.Error(drawn)
	}
}

func TestAHeldOutAnchorHasNoSayInItsOwnEstimate(t *testing.T) {
	var ident []*Peptide
	var anchors []Anchor
	for i := range 100 {
		ident = append(ident, &Peptide{RTMin: float64(i)})
		anchors = append(anchors, Anchor{ident[i], &Peptide{RTMin: float64(i) + math.Sin(float64(i*i))}})
	}
	ident = append(ident, &Peptide{RTMin: 50})
	estimate := func() []loess.Estimate {
		estimates, err := HeldOut(make([]loess.Estimate, len(ident)), ident, anchors, 0.3)
		if err != nil {
			t.Fatal(err)
		}
		return estimates
	}
	before := estimate()
	anchors[50].Quant.RTMin += 0.5
	if after := estimate(); after[50] != before[50] || after[51] == before[51] || after[100] != (loess.Estimate{}) {
		t.Errorf("%v became %v", before[50:52], after[50:52])
	}
}

func TestMerge(t *testing.T) {
	ident := []*Peptide{{Sequence: "C"}, {Sequence: "B"}, {Sequence: "A"}}
	quant := []*Peptide{{Sequence: "C", Score: 1}, {Sequence: "C", Score: 2}, {Sequence: "A"}, {Sequence: "D"}}
	if got, unlike := Merge(ident, quant, true); unlike != nil || !slices.Equal(got, []Anchor{{ident[2], quant[2]}, {ident[0], quant[1]}}) {
		t.Errorf("%v, %v", got, unlike)
	}
	quant[2].MassMH = 57
	if got, unlike := Merge(ident, quant, true); len(got) != 1 || len(unlike) != 1 {
		t.Error("two masses of one sequence were accepted")
	}
}
