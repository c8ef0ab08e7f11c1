package master

import (
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// run has the peptides from first up to end. Peptide i comes at i minutes plus shift, with the intensity 100 times scale.
func run(name string, first, end int, shift, scale float64) Run {
	r := Run{Name: name}
	for i := first; i < end; i++ {
		r.Peptides = append(r.Peptides, &transfer.Peptide{
			Sequence: fmt.Sprint("P", i), MassMH: 1000, RTMin: float64(i) + shift, Intensity: 100 * scale,
		})
	}
	return r
}

func TestBuildBringsRunsToOneScale(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		name          string
		runs          []Run
		peptides      int
		lastIntensity float64
		warning       string
	}{
		{"many in common", []Run{run("b", 100, 350, 2, 4), run("a", 0, 300, 0, 1)}, 350, 100, ""},
		{"few in common", []Run{run("a", 0, 300, 0, 1), run("b", 260, 310, 2, 4)}, 310, 100,
			"b was aligned by only 40 common peptides, so the span was widened to 0.5"},
		{"too few", []Run{run("a", 0, 300, 0, 1), run("b", 291, 310, 2, 4)}, 300, 100, "b is left out: it has 9 peptides in common with a"},
		{"through another", []Run{run("a", 0, 600, 0, 1), run("c", 600, 1150, 5, 2), run("b", 350, 850, 2, 4)}, 1150, 100,
			"c has too few peptides in common with a, so"},
		{"no intensities", []Run{run("a", 0, 300, 0, nan), run("b", 100, 350, 2, nan)}, 350, nan, ""},
		{"intensities in one", []Run{run("a", 0, 300, 0, nan), run("b", 100, 350, 2, 4)}, 350, 400, "b keeps its own scale"},
		{"one run", []Run{run("a", 0, 3, 0, 1)}, 3, 100, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			before := *c.runs[0].Peptides[0]
			m, err := Build(c.runs, Defaults())
			if err != nil {
				t.Fatal(err)
			}
			if got := strings.Join(m.Warnings(), "\n"); !strings.HasPrefix(got, c.warning) || c.warning == "" && got != "" {
				t.Errorf("warnings: %q", got)
			}
			peptides := m.Tables[0].Peptides
			last := peptides[len(peptides)-1]
			if len(peptides) != c.peptides || fmt.Sprintf("%.6f", last.Intensity) != fmt.Sprintf("%.6f", c.lastIntensity) {
				t.Errorf("%d peptides, the last %+v", len(peptides), last)
			}
			for _, p := range slices.Concat(peptides, m.Tables[1].Peptides) {
				if i := p.FeatureID - 1; p.Sequence != fmt.Sprint("P", i) || math.Abs(p.RTMin-float64(i)) > 1e-6 {
					t.Fatalf("%+v", p)
				}
			}
			if after := c.runs[0].Peptides[0]; after.RTMin != before.RTMin || after.FeatureID != before.FeatureID {
				t.Error("an input was changed")
			}
		})
	}
}

func TestFormsStayApartAndRepeatsDoNot(t *testing.T) {
	rows := []*transfer.Peptide{{Sequence: "MK", RTMin: 1}, {Sequence: "MK", Form: "M[Oxidation]K", RTMin: 2}, {Sequence: "MK", RTMin: 3}}
	m, err := Build([]Run{{Peptides: rows}}, Defaults())
	if got := m.Tables[0].Peptides; err != nil || len(got) != 2 || got[0].RTMin != 1 || got[1].RTMin != 2 {
		t.Error(got, err)
	}
	if _, err := Build([]Run{{Name: "empty"}}, Defaults()); err == nil {
		t.Error("a master of nothing was built")
	}
}

func TestAlignSaysWhatItCouldNotDo(t *testing.T) {
	heavy, s := run("heavy", 0, 250, 1, 1), Defaults()
	heavy.Peptides[0].MassMH += 57
	s.MaxDeltaRT = 3
	got := Align([]Run{run("a", 0, 200, 0, 1), heavy, run("late", 0, 200, 3, 1)}, s)
	if a := got[1]; len(a.Peptides) != 250 || math.Abs(a.Peptides[249].RTMin-249) > 1e-6 || a.OtherMass != 1 {
		t.Errorf("%+v", a.Join)
	}
	if a := got[2]; a.Peptides != nil || a.Common != 0 || len(a.Warnings("late", "a")) != 1 {
		t.Errorf("%+v", a.Join)
	}
}

func TestTheFirstRunGetsTheSecondMaster(t *testing.T) {
	a, b := run("a", 0, 300, 0, 1), run("b", 100, 350, 2, 4)
	m, _ := Build([]Run{a, b}, Defaults())
	// Looser filters leave more peptides, and earlier rows of the same ones.
	unfiltered := slices.Concat(run("", 0, 350, 7, 1).Peptides, a.Peptides)
	for i, c := range []struct {
		quant []*transfer.Peptide
		want  int
	}{{a.Peptides, 2}, {unfiltered, 2}, {b.Peptides, 1}, {nil, 1}} {
		if peptides, got := m.For(c.quant); got != c.want || len(peptides) != 350 {
			t.Errorf("case %d: master %d with %d peptides", i, got, len(peptides))
		}
	}
}

func TestAllAgreesWithSetsOfNames(t *testing.T) {
	testkit.Check(t, "50", func(t *rapid.T) {
		runs := make([]Run, rapid.IntRange(1, 6).Draw(t, "runs"))
		for i := range runs {
			first := rapid.IntRange(0, 150).Draw(t, "first")
			runs[i] = run("", first, first+rapid.IntRange(1, 150).Draw(t, "size"), 0, 1)
		}
		most, isProteotypic := rapid.IntRange(2, 7).Draw(t, "most"), func(s string) bool { return strings.Contains(s, "1") }
		var want []Combination
		for mask := uint(0); mask < 1<<len(runs); mask++ {
			if n := bits.OnesCount(mask); n < 2 || n > most {
				continue
			}
			c, seen, rows := Combination{}, map[string]bool{}, 0.0
			for i, r := range runs {
				if mask>>i&1 == 0 {
					continue
				}
				c.Runs, rows = append(c.Runs, i), rows+float64(len(r.Peptides))
				for _, p := range r.Peptides {
					if !seen[p.Sequence] && isProteotypic(p.Sequence) {
						c.Proteotypic++
					}
					seen[p.Sequence] = true
				}
			}
			c.Unique, c.Incorrect = len(seen), int(math.RoundToEven(0.25*rows))
			c.FDR = float64(c.Incorrect) / float64(c.Unique)
			want = append(want, c)
		}
		slices.SortFunc(want, func(a, b Combination) int {
			return slices.Compare(append([]int{len(a.Runs)}, a.Runs...), append([]int{len(b.Runs)}, b.Runs...))
		})
		got := slices.Collect(NewPool(runs, 0.25, isProteotypic).All(most))
		if !reflect.DeepEqual(got, want) || Combinations(len(runs), most) != float64(len(want)) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestGreedyExtendsTheBestOfEachSize(t *testing.T) {
	runs := []Run{run("", 0, 100, 0, 1), run("", 0, 300, 0, 1), run("", 250, 600, 0, 1), run("", 550, 700, 0, 1)}
	var got []string
	for c := range NewPool(runs, 0.01, nil).Greedy(4, 0.025) {
		got = append(got, fmt.Sprint(c.Runs, c.worth()))
	}
	want := []string{"[1 2] 600", "[1 3] 450", "[2 3] 450", "[0 1 2] 600", "[1 2 3] 700", "[0 1 2 3] 700"}
	if !slices.Equal(got[3:], want) {
		t.Error(got)
	}
}
