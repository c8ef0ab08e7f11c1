package transferplot

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// aligned is the least that an analysis can be: two peptides, of which one is found, and no anchors or models.
func aligned() *Transfer {
	grid := transfer.Grid{NSD: []float64{1, 2}, PPM: []float64{5, 10, 20}, IMDiff: []float64{1, 2, 3, 4}}
	search := &transfer.Search{
		Grid: grid, Spans: []float64{math.NaN()}, Counts: make([]transfer.Counts, grid.Size()), Targets: 10_000, Aligned: true,
	}
	for i := range search.Counts {
		at := grid.At(i)
		search.Counts[i][transfer.Unique] = int32(1000*at.NSD + 10*at.PPM + at.IMDiff)
	}
	t := &Transfer{
		Ident: Run{Peptides: []*transfer.Peptide{
			{Sequence: "FOUND", MassMH: 1000, ObservedMH: 1000, RTMin: 10},
			{Sequence: "LOST", MassMH: 2000, ObservedMH: math.NaN(), RTMin: 30},
		}},
		Features: []transfer.Feature{{ID: 7, MassMH: 1000.002, RTMin: 10.6}},
		Search:   search, Choice: transfer.Choice{Cell: transfer.Cell{Tolerance: transfer.Tolerance{NSD: 2, PPM: 10, IMDiff: 3}}},
		Matches: []transfer.Match{
			{Target: transfer.Target{MassMH: 1000, RTMin: 10.5, SDMin: 0.1}, Code: 1, Candidates: []int32{0}, Source: transfer.Transfer},
			{
				Target:  transfer.Target{MassMH: 2000, RTMin: 30.5, SDMin: 0.1},
				Matched: transfer.NoFeature, Source: transfer.Transfer, Quantity: math.NaN(),
			},
		},
		MaxQ: transfer.Off(),
	}
	t.Status = func(i int) string { return t.Matches[i].Status() }
	t.Performance = transfer.Evaluate(t.Matches, t.Features, nil, false)
	return t
}

func mustDraw(t *testing.T, data *Transfer, name string, o Options) []chart.Panel {
	t.Helper()
	plot, _ := Find(name)
	figure, err := plot.Draw(data, o)
	if err != nil {
		t.Fatal(err)
	}
	return figure.Panels
}

func layers[L chart.Layer](p chart.Panel) (found []L) {
	for _, layer := range p.Layers {
		if l, ok := layer.(L); ok {
			found = append(found, l)
		}
	}
	return found
}

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 1e-6 })
}

func TestOnlyPlotsWithDataAreDrawn(t *testing.T) {
	var drawn []string
	for _, plot := range Plots() {
		if _, err := plot.Draw(aligned(), Options{}); err == nil {
			drawn = append(drawn, plot.Name)
		} else if !errors.Is(err, ErrAbsent) {
			t.Errorf("%s: %v", plot.Name, err)
		}
	}
	if got := strings.Join(drawn, " "); got != "outcome features zoom grid matches errors" {
		t.Errorf("got %s", got)
	}
	page, err := aligned().Page()
	var html strings.Builder
	if err := errors.Join(err, page.Write(&html)); err != nil {
		t.Fatal(err)
	}
	for _, unwanted := range []string{">NaN", "Inf%", "<h2>Retention time", "<h2>Fragments"} {
		if strings.Contains(html.String(), unwanted) {
			t.Errorf("the page has %s", unwanted)
		}
	}
}

func TestHeatMapsShowTheCellsThatTheirAxesName(t *testing.T) {
	weights := map[string]float64{"Time tolerance (sd)": 1000, "Mass tolerance (ppm)": 10, "Mobility tolerance": 1}
	for by, thirds := range map[Dimension][]float64{"": {3}, ByMobility: {1, 2, 3, 4}, ByTime: {1000, 2000}, ByMass: {50, 100, 200}} {
		panels := mustDraw(t, aligned(), "grid", Options{What: "total", By: by})
		var marked []float64
		for i, third := range thirds {
			p, heat := panels[i], layers[chart.Heat](panels[i])[0]
			for row, values := range heat.Values {
				for column, got := range values {
					var x, y float64
					_, err := fmt.Sscan(p.X.Names[column]+" "+p.Y.Names[row], &x, &y)
					if want := (x*weights[p.X.Label] + y*weights[p.Y.Label] + third) / 10_000; err != nil || got != want {
						t.Errorf("by %q, map %d, at %g and %g: got %g, want %g", by, i, x, y, got, want)
					}
				}
			}
			for _, mark := range heat.Marked {
				marked = append(marked, heat.Values[mark[1]][mark[0]])
			}
		}
		if len(panels) != len(thirds) || !slices.Equal(marked, []float64{0.2103}) {
			t.Errorf("by %q: %d maps, and the marked cells have %v", by, len(panels), marked)
		}
	}
}

func TestTheZoomBoxesTheWindowAtTheExpectedTime(t *testing.T) {
	for _, c := range []struct {
		Options
		want []float64
	}{
		{Options{Peptide: "found"}, []float64{10.3, 10.7, 999.99, 1000.01}},
		{Options{Peptide: "LOST", PPM: 5, NSD: 1}, []float64{30.4, 30.6, 1999.99, 2000.01}},
		{Options{X: Range{30.6, 40}, Y: Range{0, 3000}}, []float64{30.3, 30.7, 1999.98, 2000.02}},
	} {
		boxes := layers[chart.Rects](mustDraw(t, aligned(), "zoom", c.Options)[0])[0].Rects
		if len(boxes) != 1 || !near([]float64{boxes[0].X0, boxes[0].X1, boxes[0].Y0, boxes[0].Y1}, c.want) {
			t.Errorf("%+v: got %v, want %v", c.Options, boxes, c.want)
		}
	}
	points := layers[chart.Points](mustDraw(t, aligned(), "errors", Options{})[0])[0]
	if !near(points.X, []float64{2}) || !near(points.Y, []float64{1}) {
		t.Errorf("the errors are %v ppm and %v sd", points.X, points.Y)
	}
}

func TestFDRCurvesCountTiesTogether(t *testing.T) {
	data := aligned()
	data.Ident.Rows = []*transfer.Peptide{{Class: "a", Decoy: true}}
	for _, bh := range []float64{0.05, 0.01, 0.5, 0.01} {
		data.Ident.Rows = append(data.Ident.Rows, &transfer.Peptide{Class: "a", Significance: transfer.Significance{BH: bh}})
	}
	panels := mustDraw(t, data, "fdr", Options{})
	accepted, wrong := layers[chart.Line](panels[0])[0], layers[chart.Line](panels[1])[0]
	if !near(accepted.X, []float64{0, 0.01, 0.05, 0.1}) || !near(accepted.Y, []float64{0, 2, 3, 3}) ||
		!near(wrong.Y, []float64{0, 0.02, 0.15}) {
		t.Errorf("got %v and %v", accepted, wrong)
	}
}

func TestDecoysAreScaledToTheTargets(t *testing.T) {
	data := aligned()
	data.TargetScores, data.DecoyScores = []float64{-1}, slices.Repeat([]float64{-1}, 2*transfer.DecoysPerTarget)
	both := layers[chart.Histogram](mustDraw(t, data, "transfer-scores", Options{Bins: 1})[0])
	if !near(both[0].Counts, []float64{1}) || !near(both[1].Counts, []float64{2}) {
		t.Errorf("got %v", both)
	}
}

func TestSpectraAreMirroredWithTheBestCandidateFirst(t *testing.T) {
	data := aligned()
	fragments := fragment.Spectra{
		1: {Peaks: []fragment.Peak{{Mass: 200, Intensity: 10}, {Mass: 300, Intensity: 40}}, Labels: []string{"b2", "y3"}},
	}
	spectra := fragment.Spectra{7: {Peaks: []fragment.Peak{{Mass: 200.001, Intensity: 5}, {Mass: 400, Intensity: 10}}}}
	cases := []fragment.Case{{Fragments: 1, Candidates: []int64{6, 7}, Right: transfer.NoID}, {Fragments: 2, Right: transfer.NoID}}
	data.Fragments = &Fragments{
		Ident: Peaks{Spectra: fragments}, Quant: Peaks{Spectra: spectra}, PPM: 25,
		FeatureName: func(id int64) string { return fmt.Sprint(id) },
		Results:     fragment.Match(cases, fragments, spectra, 25),
	}
	panels := mustDraw(t, data, "spectra", Options{})
	sticks := layers[chart.Sticks](panels[0])
	up, down := sticks[1], sticks[2]
	if len(panels) != 2 || panels[0].Title != "FOUND against feature 7: 1 in common" ||
		!near(up.Y, []float64{0.25}) || up.Labels[0] != "b2" || !near(down.Y, []float64{-0.5}) {
		t.Errorf("got %+v", panels)
	}
}

func TestAStudyCountsItsMatrix(t *testing.T) {
	nan := math.NaN()
	page := Study{Runs: []StudyRun{
		{
			Name: "a", Report: "a/report.html", Anchors: 9, Window: transfer.Tolerance{PPM: 5, NSD: 1, IMDiff: math.Inf(1)},
			Intensities: []float64{1, 2, 3, nan}, Transferred: []bool{false, false, true, true},
		},
		{Name: "b", Failure: "no anchors"},
		{Name: "c", Intensities: []float64{1, 2, nan, nan}, Transferred: []bool{false, true, false, false}},
	}}.Page()
	if page.Headline != "Transfers fill the matrix from 37.5% to 62.5%" ||
		!slices.Equal(page.Warnings, []string{"run b failed: no anchors"}) {
		t.Errorf("got %q and %q", page.Headline, page.Warnings)
	}
	if got := fmt.Sprint(page.Sections[0].Tables[0].Rows[0]); got != "[{a a/report.html} { } {9 } {2 } {1 } {1 } {5 ppm, 1 sd } { }]" {
		t.Errorf("got %s", got)
	}
	lines := layers[chart.Line](page.Sections[1].Figures[1].Panels[0])
	if !near(lines[0].Y, []float64{2, 1}) || !near(lines[1].Y, []float64{3, 2}) {
		t.Errorf("got %v", lines)
	}
	failed := Study{Runs: []StudyRun{{Name: "b", Failure: "no anchors"}}}.Page()
	if err := errors.Join(page.Write(io.Discard), failed.Write(io.Discard)); err != nil {
		t.Error(err)
	}
}

func TestTheMasterPlotRingsTheBest(t *testing.T) {
	panels := MasterFDR([]Combination{{2, 0.01, 100, 90, true}, {3, 0.03, 120, 110, false}}, 0.025).Panels
	for i, want := range []float64{100, 90} {
		if points := layers[chart.Points](panels[i]); len(points) != 3 || !near(points[2].X, []float64{want}) {
			t.Errorf("got %v", points)
		}
	}
	if n := len(MasterFDR([]Combination{{2, 0.01, 100, -1, true}}, 0.025).Panels); n != 1 {
		t.Errorf("%d panels without a database", n)
	}
}

func TestWhyAPlotIsAbsent(t *testing.T) {
	data := aligned()
	data.Features[0].Mobility = 40
	data.Choice.IMDiff = math.Inf(1)
	for name, want := range map[string]error{"peaks": ErrNoFragments, "mobility": ErrMobilityInOneRun, "grid": ErrFlatGrid} {
		plot, _ := Find(name)
		if _, err := plot.Draw(data, Options{By: ByMass}); !errors.Is(err, want) || !errors.Is(err, ErrAbsent) {
			t.Errorf("%s: got %v, want %v", name, err, want)
		}
	}
}

func TestPeptidesWithManyCandidatesShareABar(t *testing.T) {
	panel := candidatePanel(map[int]int{-1: 2, 1: 50, 6: 3, 9: 4})
	series := layers[chart.Bars](panel)[0].Series
	if got := strings.Join(panel.X.Names, " "); got != "−1 0 1 2 3 4 5 6+" {
		t.Errorf("got %s", got)
	}
	if !near(series[0].Values, []float64{2: 50, 7: 0}) || !near(series[1].Values, []float64{0: 2, 7: 7}) {
		t.Errorf("got %v", series)
	}
}

func TestTheModelFollowsASteadyShift(t *testing.T) {
	data := aligned()
	var times, shifts []float64
	for minute := 60.0; minute >= 10; minute-- {
		shift := minute/100 + 0.001*math.Cos(math.Pi*minute) // the noise alternates, so it averages out
		data.Anchors = append(data.Anchors, transfer.Anchor{
			Ident: &transfer.Peptide{RTMin: minute}, Quant: &transfer.Peptide{RTMin: minute - shift},
		})
		times, shifts = append(times, minute), append(shifts, shift)
	}
	var err error
	if data.RT, err = loess.Fit(times, shifts, 0.5); err != nil {
		t.Fatal(err)
	}
	panel := mustDraw(t, data, "rt-model", Options{Bands: []float64{1, 2}})[0]
	line, bands := layers[chart.Line](panel)[0], layers[chart.Band](panel)
	if line.X[0] != 10 || line.X[len(line.X)-1] != 60 || bands[0].Name != "±2 sd" {
		t.Fatalf("the line runs from %g to %g, and the hindmost band is %s", line.X[0], line.X[len(line.X)-1], bands[0].Name)
	}
	for i, minute := range line.X {
		oneSD := bands[1].High[i] - line.Y[i]
		if math.Abs(line.Y[i]-minute/100) > 0.001 || oneSD <= 0 || math.Abs(bands[0].Low[i]-(line.Y[i]-2*oneSD)) > 1e-9 {
			t.Fatalf("at %g min the line is at %g, with an sd of %g and a band from %g", minute, line.Y[i], oneSD, bands[0].Low[i])
		}
	}
}

func TestALimitedAxisCountsWhatItHides(t *testing.T) {
	panels := mustDraw(t, aligned(), "features", Options{What: "ident", X: Range{0, 20}, Y: Range{0, 3000}})
	if panels[0].Note != "1 out of view" || panels[0].X.Max != 20 {
		t.Errorf("got %+v", panels[0])
	}
}

func TestProteinsAreListedByTheirGain(t *testing.T) {
	peptides := []*transfer.Peptide{{Protein: "A"}, {Protein: "B"}, {Protein: "B"}, {Protein: ""}}
	matches := []transfer.Match{{Code: 1}, {Code: 1}, {Quantity: math.NaN()}, {Code: 1}}
	matches[0].Anchor = true
	if got := fmt.Sprint(proteinTables(peptides, matches)[0].Rows); got != "[[{B } { } {2 } {1 } {1 }] [{A } { } {1 } {1 } {0 }]]" {
		t.Errorf("got %s", got)
	}
}
