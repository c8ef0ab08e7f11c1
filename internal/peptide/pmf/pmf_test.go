package pmf

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// naiveScore follows the definition, and compares every peak with every peptide.
func naiveScore(peptides []Peptide, proteins, protein int, peaks []float64, tolPPM float64) (matched int, expect float64) {
	isNear := func(peak, mass float64) bool { return math.Abs(peak/mass-1)*1e6 <= tolPPM }
	var own, all float64
	for _, p := range peptides {
		first, last := peaks[0], peaks[len(peaks)-1]
		if p.MassMH > first && p.MassMH < last || isNear(first, p.MassMH) || isNear(last, p.MassMH) {
			all++
			if int(p.Protein) == protein {
				own++
			}
		}
	}
	chance := 0.0
	for _, peak := range peaks {
		near := slices.DeleteFunc(slices.Clone(peptides), func(p Peptide) bool { return !isNear(peak, p.MassMH) })
		if slices.ContainsFunc(near, func(p Peptide) bool { return int(p.Protein) == protein }) {
			matched++
		}
		chance += (1 - math.Pow(1-float64(len(near))/all, own)) / float64(len(peaks))
	}
	for k := matched; k <= len(peaks); k++ {
		expect += float64(combin.Binomial(len(peaks), k)) * math.Pow(chance, float64(k)) * math.Pow(1-chance, float64(len(peaks)-k))
	}
	return matched, expect * float64(proteins)
}

func TestSearchEqualsTheNaiveOne(t *testing.T) {
	const proteins, tolPPM = 5, 55
	testkit.Check(t, "300", func(t *rapid.T) {
		mass := rapid.Map(rapid.IntRange(0, 200), func(step int) float64 { return 1000 + float64(step)/100 })
		var peptides []Peptide
		for i, m := range rapid.SliceOfN(mass, 1, 60).Draw(t, "peptides") {
			peptides = append(peptides, Peptide{MassMH: m, Protein: int32(i % proteins), Label: int32(i)})
		}
		peaks := slices.Sorted(slices.Values(rapid.SliceOfN(mass, 1, 12).Draw(t, "peaks")))
		hits, _ := NewLibrary(slices.Clone(peptides), proteins).Search(peaks, Settings{TolPPM: tolPPM})
		for protein := range proteins {
			matched, expect := naiveScore(peptides, proteins, protein, peaks, tolPPM)
			i := slices.IndexFunc(hits, func(h Hit) bool { return h.Protein == protein })
			agrees := i >= 0 && hits[i].Matched == matched && math.Abs(hits[i].Log10Expect-math.Log10(expect)) < 1e-6
			if !agrees && (i >= 0 || matched > 0) {
				t.Fatalf("protein %d: want %d and %g, got %+v", protein, matched, expect, hits)
			}
		}
	})
}

func TestAnOffsetIsRemovedOnlyWhereThatIsNeededAndHelps(t *testing.T) {
	var peptides []Peptide
	for i := range 2000 {
		peptides = append(peptides, Peptide{MassMH: 800 + float64(i), Protein: int32(i % 100), Label: int32(i)})
	}
	library := NewLibrary(peptides, 100)
	for _, c := range []struct {
		offset, most        float64
		found, recalibrated bool
	}{{0, 300, true, false}, {-200, 300, true, true}, {-200, 0, false, false}, {380, 300, false, false}} {
		var peaks []float64
		for _, mass := range []float64{807, 907, 1007, 1107, 1207, 1307} {
			peaks = append(peaks, mass*(1+c.offset/1e6))
		}
		s := Settings{TolPPM: 20, MaxOffsetPPM: c.most}
		hits, recalibrated := library.Search(peaks, s)
		found := len(hits) > 0 && hits[0].Protein == 7 && hits[0].IsSignificant()
		if found != c.found || recalibrated != c.recalibrated {
			t.Fatalf("%+v: got %+v, %v", c, hits, recalibrated)
		}
		if found && math.Abs(MedianErrorPPM(library.Matches(peaks, s, hits[0]))-c.offset) > 1e-6 {
			t.Errorf("%+v: the median error is not the offset", c)
		}
	}
}

func TestTheTailDoesNotUnderflow(t *testing.T) {
	if got := logBinomialTail(1000, 1000, 0.001); math.Abs(got-1000*math.Log(0.001)) > 1e-6 {
		t.Errorf("got %g", got)
	}
}
