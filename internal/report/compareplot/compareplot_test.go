package compareplot

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

func TestOnlyFullCoverageIsAHundredPerCent(t *testing.T) {
	for share, want := range map[float64]string{0: "0.0%", 0.9994: "99.9%", 0.9995: "99.95%", 0.999999: "99.99%", 1: "100.0%"} {
		if got := percent(share); got != want {
			t.Errorf("%v is %s, want %s", share, got, want)
		}
	}
}

func TestSharedStretchesAreWhatUniqueOnesLeave(t *testing.T) {
	covered := []comparison.Stretch{{Start: 0, End: 10}, {Start: 12, End: 15}, {Start: 20, End: 30}}
	unique := []comparison.Stretch{{Start: 0, End: 2}, {Start: 5, End: 7}, {Start: 12, End: 15}}
	want := []comparison.Stretch{{Start: 2, End: 5}, {Start: 7, End: 10}, {Start: 20, End: 30}}
	if got := without(covered, unique); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQuantilesOfLengths(t *testing.T) {
	var c comparison.Cell
	if got := quantile(&c, 0.5); !math.IsNaN(got) {
		t.Errorf("no peptides have the median %v", got)
	}
	c.Lengths, c.Distinct = []int64{7: 2, 9: 1, 30: 1}, 4
	for share, want := range map[float64]float64{0.05: 7, 0.5: 7, 0.75: 9, 0.95: 30, 1: 30} {
		if got := quantile(&c, share); got != want {
			t.Errorf("quantile %v is %v, want %v", share, got, want)
		}
	}
}

// twoEnzymes compares enzymes on two proteins of ten residues. They cover 8 and 15 residues, and 18 together.
func twoEnzymes() Report {
	proteome := comparison.NewProteome([]byte("AAAAAAAAAA\nCCCCCCCCCC\n"))
	settings := []comparison.Setting{{MinLength: 4, MaxLength: 9}}
	result := comparison.NewResult([]string{"worse", "better"}, settings, proteome, []string{"P1", "P2"}, nil)
	worse, better := result.Cells[0][0], result.Cells[0][1]
	worse.Covered, better.Covered = []uint32{8, 0}, []uint32{5, 10}
	worse.Unique, better.Unique = []uint32{1, 0}, []uint32{1, 2}
	worse.Lengths[8], better.Lengths[5] = 1, 3
	result.Unions[0] = []int64{8, 18, 15} // the first, both, and the second
	result.Rank()
	return Report{Result: result, Inputs: []string{"folder/db.fasta"}}
}

func TestThePageNamesTheBestEnzymeAndTheBestPair(t *testing.T) {
	var html strings.Builder
	if err := twoEnzymes().Page().Write(&html); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"The best enzyme is better, with 75.0% sequence coverage",
		"2 enzymes on 2 proteins (20 residues) of db.fasta, with no missed cleavage, peptides of 4–9 residues.",
		"<strong>90.0%</strong> coverage in two digests <small>worse and better</small>",
		"<strong>3</strong> unique peptides with better <small>in 2 of 2 proteins</small>",
	} {
		if !strings.Contains(html.String(), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestBarsHaveTheValuesOfTheirRows(t *testing.T) {
	r := twoEnzymes()
	for name, c := range map[string]struct {
		panel  chart.Panel
		rows   []string
		series [][]float64
	}{
		"coverage": {r.coveragePanel(r.Ranking(0)), []string{"better", "worse"}, [][]float64{{0.75, 0.4}}},
		"unique":   {r.uniquePanel(r.Ranking(0)), []string{"better", "worse"}, [][]float64{{1, 0}, {1, 1}}},
		"sets": {
			r.setsSection(0).Figures[0].Panels[0], []string{"better", "worse", "worse and better"}, [][]float64{{0.75, 0.4}, {0, 0, 0.9}},
		},
	} {
		got := c.panel.Layers[0].(chart.Bars).Series
		same := func(s chart.Series, want []float64) bool { return slices.Equal(s.Values, want) }
		if !slices.Equal(c.panel.Y.Names, c.rows) || !slices.EqualFunc(got, c.series, same) {
			t.Errorf("%s: got %v for %q", name, got, c.panel.Y.Names)
		}
	}
}

func TestTheAxisOfASweepSaysWhatIsCovered(t *testing.T) {
	for want, sites := range map[string][]comparison.Site{"Share of the residues": nil, "Share of the sites": {{At: 3}}} {
		r := twoEnzymes()
		ranking := r.Ranking(0)
		r.Sweep = sweep.Sweep{{Plugin: "filter", Option: "limit", Values: []string{"1"}}}
		r.Sites = sites
		if got := r.sweepSection(ranking).Figures[0].Panels[0].Y.Label; got != want {
			t.Errorf("the axis is called %q, want %q", got, want)
		}
	}
}
