package quantity

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

var nan = math.NaN()

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-8*math.Abs(y) || math.IsNaN(x) && math.IsNaN(y) })
}

// naiveMaxLFQ writes an equation for each pair of samples, and one for the level. It needs all samples to be linked.
func naiveMaxLFQ(ions Columns) []float64 {
	logs := Columns(lists.Map(ions, log2All))
	n := len(logs)
	equations := slices.Repeat([]float64{1 / float64(n)}, n)
	sides := []float64{mean(slices.Concat(logs...))}
	for a := range n {
		for b := range a {
			ratio := Median(lists.Map(lists.Range(logs.Rows()), func(ion int) float64 { return logs[a][ion] - logs[b][ion] }))
			if !math.IsNaN(ratio) {
				equation := make([]float64, n)
				equation[a], equation[b] = 1, -1
				equations = append(equations, equation...)
				sides = append(sides, ratio)
			}
		}
	}
	var solution mat.VecDense
	if err := solution.SolveVec(mat.NewDense(len(sides), n, equations), mat.NewVecDense(len(sides), sides)); err != nil {
		panic(err)
	}
	return lists.Map(solution.RawVector().Data, math.Exp2)
}

func TestMaxLFQEqualsLeastSquaresOnAllPairs(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		samples, rows := rapid.IntRange(2, 9).Draw(t, "samples"), rapid.IntRange(1, 120).Draw(t, "ions")
		gaps := rapid.Float64Range(0, 0.9).Draw(t, "gaps")
		ions := make(Columns, samples)
		for sample := range ions {
			ions[sample] = Missing(rows)
			for row := range rows {
				// Each sample shares an ion with the next, which links them all.
				if random.Float64() > gaps || row == sample%rows || row == (sample+1)%rows {
					ions[sample][row] = math.Exp2(40*random.Float64() - 5)
				}
			}
		}
		if got, want := MaxLFQ(ions), naiveMaxLFQ(ions); got.Components != 1 || !near(got.Values, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestEstimates(t *testing.T) {
	for name, c := range map[string]struct {
		method Method
		p      Protein
		want   []float64
	}{
		"one sample takes its median": {ByMaxLFQ, Protein{Ions: Columns{{2, 8, 1024}, {nan, nan, nan}}}, []float64{8, nan}},
		"unlinked samples stay apart": {ByMaxLFQ, Protein{Ions: Columns{{4, nan}, {8, nan}, {nan, 64}}}, []float64{4, 8, 64}},
		"Top3 sums a sequence's ions": {
			ByTop3, Protein{Ions: Columns{{1, 5, 4, 3, 2}, {nan, nan, 4, nan, 2}}, Sequences: []string{"A", "A", "B", "C", "D"}},
			[]float64{13.0 / 3, 4},
		},
		"iBAQ":                 {ByIBAQ, Protein{Ions: Columns{{6, 4}, {nan, nan}}, Observable: 5}, []float64{2, nan}},
		"iBAQ without a count": {ByIBAQ, Protein{Ions: Columns{{6, 4}}}, []float64{nan}},
	} {
		if got := c.method.Estimate(c.p).Values; !near(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestAMissingChargeStateDoesNotLowerItsPeptide(t *testing.T) {
	got := SumCharges(Columns{{100, 50}, {200, 100}, {100, nan}, {nan, 50}, {nan, nan}})
	if want := []float64{150, 300, 150, 150, nan}; !near(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAutoIsNotMisledByAThirdThatChanges(t *testing.T) {
	for _, gaps := range []float64{0, 0.7} {
		random := rand.New(rand.NewPCG(1, 1))
		loadings := []float64{0, 0.5, -0.3, 1, 0.2, -1}
		columns := Columns(lists.Map(loadings, func(float64) []float64 { return Missing(3000) }))
		for row := range columns.Rows() {
			level := 20 + 2*random.NormFloat64()
			for run, loading := range loadings {
				if random.Float64() < gaps {
					continue
				}
				columns[run][row] = math.Exp2(level + loading + 0.15*random.NormFloat64())
				if row%3 == 0 && run >= 3 {
					columns[run][row] *= 4
				}
			}
		}
		errorOf := func(n Normalisation) float64 {
			shifts := n.Shifts(columns)
			return math.Abs(shifts[5] + loadings[5] - shifts[0] - loadings[0])
		}
		if errorOf(Auto) > 0.05 || errorOf(ByMedian) < 0.3 {
			t.Errorf("with gaps of %g, auto is off by %.3f, and the median by %.3f", gaps, errorOf(Auto), errorOf(ByMedian))
		}
	}
}

func TestFractionsAreSummedAndReplicatesAveraged(t *testing.T) {
	runs := Columns{{10, nan, nan}, {5, 7, nan}, {25, nan, nan}, {1, 2, 3}}
	got, _ := BySample(runs, []Sample{{{0, 1}, {2}}, {{3}}}, None)
	if !near(got[0], []float64{20, 7, nan}) || !near(got[1], runs[3]) {
		t.Errorf("got %v", got)
	}
}

func TestGroups(t *testing.T) {
	// A and B have the peptides 0 to 2, C has 2 and 3, and D has 1.
	var got []Group
	for _, g := range Groups([][]string{{"B", "A"}, {"A", "B", "D"}, {"A", "B", "C", "C"}, {"C"}, nil}) {
		got = append(got, Group{Proteins: g.Proteins, Peptides: g.Peptides, Razor: g.Razor})
	}
	want := []Group{{Proteins: []string{"A", "B"}, Peptides: []int{0, 1, 2}, Razor: 1}, {Proteins: []string{"C"}, Peptides: []int{3}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestGroupsEqualAPlainGreedySearch(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		proteinsOf := rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom([]string{"A", "B", "C", "D", "E"}), 1, 3), 1, 12).Draw(t, "proteins")
		want := make([]string, len(proteinsOf))
		for slices.Contains(want, "") {
			var best string
			var most [2]int
			for _, protein := range []string{"A", "B", "C", "D", "E"} {
				var counts [2]int
				for peptide, proteins := range proteinsOf {
					if slices.Contains(proteins, protein) {
						counts[1]++
						if want[peptide] == "" {
							counts[0]++
						}
					}
				}
				if slices.Compare(counts[:], most[:]) > 0 {
					best, most = protein, counts
				}
			}
			for peptide, proteins := range proteinsOf {
				if want[peptide] == "" && slices.Contains(proteins, best) {
					want[peptide] = best
				}
			}
		}
		got := make([]string, len(proteinsOf))
		for _, g := range Groups(proteinsOf) {
			for _, peptide := range g.Peptides {
				got[peptide] = g.Proteins[0]
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestTheFirstComponentPartsTwoGroups(t *testing.T) {
	columns := Columns{{10, 100, 50, 7}, {11, 98, 50, nan}, {80, 12, 51, 7}, {82, 13, 49, 7}}
	first := PrincipalComponents(columns)[0]
	if s := first.Scores; s[0]*s[1] < 0 || s[0]*s[2] > 0 || s[2]*s[3] < 0 || first.Share < 0.99 {
		t.Errorf("got %+v", first)
	}
	if r := Correlations(columns); r[2][3] < 0.99 || r[0][2] > 0.5 {
		t.Errorf("got %v", r)
	}
}
