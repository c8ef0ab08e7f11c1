package ions

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

var nan = math.NaN()

func oneOf(t *rapid.T, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, "value") }

func drawPeptides(t *rapid.T) (rows []*transfer.Peptide) {
	for i := range rapid.IntRange(0, 40).Draw(t, "rows") {
		rows = append(rows, &transfer.Peptide{
			Row: i, Sequence: testkit.Letters(t, "AM", 1, 2), Form: rapid.SampledFrom([]string{"", "", "M[Oxidation]"}).Draw(t, "form"),
			MassMH: oneOf(t, 1000, 1000.004, 1000.02, 1500), RTMin: oneOf(t, 10, 10.05, 10.3, 12), Mobility: oneOf(t, nan, 1, 1.1),
			Charge: oneOf(t, nan, 2, 2, 3), Intensity: oneOf(t, nan, nan, 1, 2, 4), Score: oneOf(t, nan, 1, 2),
		})
	}
	return rows
}

func drawFeatures(t *rapid.T) (features []transfer.Feature) {
	for i := range rapid.IntRange(0, 70).Draw(t, "features") {
		features = append(features, transfer.Feature{
			ID: int64(i), MassMH: oneOf(t, 1000, 1000.001, 1000.011, 1000.027, 1500), RTMin: oneOf(t, 10, 10.01, 10.07, 10.4, 12),
			Mobility: oneOf(t, nan, 1, 1.1), Charge: rapid.IntRange(0, 4).Draw(t, "charge"), Intensity: oneOf(t, 1, 2, 4),
		})
	}
	return features
}

func naiveMerge(rows []*transfer.Peptide) transfer.Peptide {
	best, score, greatest := rows[0], nan, map[string]float64{}
	for _, p := range rows {
		if p.Intensity > 0 {
			if charge := fmt.Sprint(p.Charge); greatest[charge] < p.Intensity {
				greatest[charge] = p.Intensity
			}
			if !(best.Intensity >= p.Intensity) {
				best = p
			}
		}
		if p.Score > score || math.IsNaN(score) {
			score = p.Score
		}
	}
	total := greatest["2"] + greatest["3"] + greatest["NaN"]
	if total == 0 {
		slices.SortFunc(rows, func(a, b *transfer.Peptide) int { return cmp.Or(cmp.Compare(a.RTMin, b.RTMin), a.Row-b.Row) })
		best, total = rows[(len(rows)-1)/2], nan
	}
	merged := *best
	merged.Intensity, merged.Score = total, score
	return merged
}

func TestCollapseAgainstNaive(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		rows := drawPeptides(t)
		var got, want []transfer.Peptide
		for _, p := range rows {
			same := slices.DeleteFunc(slices.Clone(rows), func(q *transfer.Peptide) bool {
				return q.Name() != p.Name() || math.Abs(q.MassMH-p.MassMH) > 1
			})
			if same[0] == p {
				want = append(want, naiveMerge(same))
			}
		}
		for _, p := range Collapse(rows) {
			got = append(got, *p)
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got %v\nwant %v", got, want)
		}
	})
}

// naiveDistance is infinite outside the window.
func naiveDistance(w Window, massMH, minutes float64, f transfer.Feature) float64 {
	mass, time := w.PPM.scaled((f.MassMH-massMH)/massMH*1e6), w.Minutes.scaled(f.RTMin-minutes)
	if mass > 1 || time > 1 {
		return math.Inf(1)
	}
	return math.Hypot(mass, time)
}

// naiveGroups joins the nearest pair that can be joined until there is none, and labels each feature with its group.
func naiveGroups(features []transfer.Feature, w Window) (labels []int) {
	charges := make([]int, len(features))
	for i, f := range features {
		labels, charges[i] = append(labels, i), 1<<f.Charge
	}
	for {
		least, into, from := math.Inf(1), -1, -1
		for a, f := range features {
			for b, g := range features {
				if f.Charge > 0 && g.Charge > f.Charge && charges[labels[a]]&charges[labels[b]] == 0 &&
					naiveDistance(w, f.MassMH, f.RTMin, g) < least {
					least, into, from = naiveDistance(w, f.MassMH, f.RTMin, g), labels[a], labels[b]
				}
			}
		}
		if into < 0 {
			return labels
		}
		charges[into] |= charges[from]
		for i := slices.Index(labels, from); i >= 0; i = slices.Index(labels, from) {
			labels[i] = into
		}
	}
}

func TestGroupAgainstNaive(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		features := drawFeatures(t)
		c, _ := Group(features)
		labels, sums := naiveGroups(features, c.Window), map[int64]float64{}
		for i, f := range features {
			sums[c.ID(f.ID)] += f.Intensity
			for j, g := range features {
				if (c.ID(f.ID) == c.ID(g.ID)) != (labels[i] == labels[j]) {
					t.Fatalf("%v and %v: together is %v", f, g, labels[i] != labels[j])
				}
			}
			isIt := func(member transfer.Feature) bool { return member.ID == f.ID }
			leader := features[c.ID(f.ID)]
			if leader.Intensity < f.Intensity || leader.ID != f.ID && !slices.ContainsFunc(c.Members[leader.ID], isIt) {
				t.Fatalf("%v is under %v", f, leader)
			}
		}
		if len(c.Features) != len(sums) ||
			slices.ContainsFunc(c.Features, func(f transfer.Feature) bool { return f.Intensity != sums[f.ID] }) {
			t.Fatalf("got %v, want the intensities %v", c.Features, sums)
		}
	})
}

func TestLinkAgainstNaive(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		peptides, features := drawPeptides(t), drawFeatures(t)
		places, w := Link(peptides, features)
		for k, p := range peptides {
			got, least := math.Inf(1), math.Inf(1)
			for i, f := range features {
				d := math.Hypot(naiveDistance(w, p.MassMH, p.RTMin, f), mobilityDistance(p, f))
				least = min(least, d)
				if i == places[k] {
					got = d
				}
			}
			if got != least || math.IsInf(least, 1) && places[k] >= 0 {
				t.Fatalf("%v is linked to %d, at %g and not %g", p, places[k], got, least)
			}
		}
	})
}

// A simulated run: each compound has two charge states and a mass error of 8 ppm.
func TestWindowsAdaptToTheRun(t *testing.T) {
	const compounds = 5000
	for _, gradient := range []float64{10, 180} {
		random, peak := rand.New(rand.NewPCG(1, 2)), gradient/1000
		var peptides []*transfer.Peptide
		var features []transfer.Feature
		for i := range compounds {
			mass, apex := (800+float64(random.IntN(1500)))*1.0005+0.03*random.NormFloat64(), gradient*random.Float64()
			peptides = append(peptides, &transfer.Peptide{MassMH: mass, RTMin: apex + peak*random.NormFloat64()})
			for z := range 2 {
				features = append(features, transfer.Feature{
					ID: int64(2*i + z), Charge: 2 + z,
					MassMH: mass * (1 + (8+random.NormFloat64())/1e6), RTMin: apex + peak/5*random.NormFloat64(),
				})
			}
		}
		c, _ := Group(features)
		places, w := Link(peptides, c.Features)
		right := 0
		for i, place := range places {
			if id := int64(2 * i); place >= 0 && c.Features[place].ID == c.ID(id) && c.ID(id) == c.ID(id+1) {
				right++
			}
		}
		if right < 0.99*compounds || math.Abs(w.PPM.Centre-8) > 0.5 || w.PPM.Width > 8 || w.Minutes.Width > 10*peak {
			t.Errorf("%g min: %d are right, in %v", gradient, right, w)
		}
	}
}
