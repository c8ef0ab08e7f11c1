package transferplot

import (
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Study is the transfers into many runs.
type Study struct {
	Runs     []StudyRun
	Warnings []string
}

// StudyRun is one of them.
type StudyRun struct {
	Name, Group string
	// Report is the relative path of its own page, if it has one, and Failure why it has no result.
	Report, Failure string
	Anchors         int
	Window          transfer.Tolerance
	Warnings        []string
	// Intensities is its column of the matrix. Transferred marks the values that are not its own identifications.
	Intensities []float64
	Transferred []bool
}

// values returns the intensities that the run has, by their source.
func (r *StudyRun) values() (own, transferred []float64) {
	for i, v := range r.Intensities {
		if r.Transferred[i] && !math.IsNaN(v) {
			transferred = append(transferred, v)
		} else if !math.IsNaN(v) {
			own = append(own, v)
		}
	}
	return own, transferred
}

// Page is the study's overview.
func (s Study) Page() report.Page {
	page := report.Page{Title: "Study overview", Headline: "No run was finished"}
	var finished []StudyRun
	warned := 0
	for _, r := range s.Runs {
		if r.Failure != "" {
			page.Warnings = append(page.Warnings, fmt.Sprintf("run %s failed: %s", r.Name, r.Failure))
		} else if finished = append(finished, r); len(r.Warnings) > 0 {
			warned++
		}
	}
	if page.Warnings = append(page.Warnings, s.Warnings...); warned > 0 {
		page.Warnings = append(page.Warnings, fmt.Sprintf("the table below has warnings for %d of the %d runs", warned, len(s.Runs)))
	}
	page.Facts = []report.Fact{{Value: fmt.Sprintf("%d of %d", len(finished), len(s.Runs)), Label: "runs finished"}}
	page.Sections = []report.Section{{Title: "Runs", Tables: []report.Table{s.runTable()}}}
	if len(finished) == 0 || len(finished[0].Intensities) == 0 {
		return page
	}
	before, after := coverage(finished)
	peptides, runs := len(finished[0].Intensities), len(finished)
	own, filled := sum(before), sum(after)
	page.Headline = fmt.Sprintf("Transfers fill the matrix from %s to %s", share(own, peptides*runs), share(filled, peptides*runs))
	page.Facts = append(page.Facts,
		report.Fact{Value: report.Count(peptides), Label: "peptides", Detail: "in the matrix"},
		report.Fact{Value: report.Count(filled - own), Label: "values transferred", Detail: "beside " + report.Count(own) + " identified"},
		report.Fact{Value: report.Count(after[runs-1]), Label: "peptides in every finished run", Detail: report.Count(before[runs-1]) + " without transfers"})
	page.Sections = append(page.Sections,
		report.Section{Title: "Completeness", Figures: []chart.Figure{sources(finished), completeness(before, after)}},
		report.Section{Title: "Intensities", Figures: []chart.Figure{intensities(finished)}})
	return page
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}

// coverage counts the peptides that have a value in at least 1, 2, 3... runs, without transfers and with them.
func coverage(runs []StudyRun) (before, after []int) {
	before, after = make([]int, len(runs)), make([]int, len(runs))
	for peptide := range runs[0].Intensities {
		own, filled := 0, 0
		for i := range runs {
			if math.IsNaN(runs[i].Intensities[peptide]) {
				continue
			}
			after[filled]++
			if filled++; !runs[i].Transferred[peptide] {
				before[own]++
				own++
			}
		}
	}
	return before, after
}

func (s Study) runTable() report.Table {
	table := report.Table{Head: []string{"Run", "Group", "Anchors", "Identified", "Transferred", "Missing", "Window", "Remarks"}}
	for _, r := range s.Runs {
		row := report.Row(r.Name, r.Group, "", "", "", "", "", "Failed: "+r.Failure)
		if r.Failure == "" {
			own, transferred := r.values()
			row = report.Row(r.Name, r.Group, report.Count(r.Anchors), report.Count(len(own)), report.Count(len(transferred)),
				report.Count(len(r.Intensities)-len(own)-len(transferred)), describeWindow(r.Window), strings.Join(r.Warnings, ". "))
			row[0].Link = r.Report
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func runAxis(runs []StudyRun) (axis chart.Axis) {
	for _, r := range runs {
		axis.Names = append(axis.Names, r.Name)
	}
	return axis
}

func sources(runs []StudyRun) chart.Figure {
	series := []chart.Series{{Name: "Identified", Color: chart.Blue}, {Name: "Transferred", Color: chart.Orange}, {Name: "Missing", Color: chart.Grey.Tint(0.5)}}
	for _, r := range runs {
		own, transferred := r.values()
		for i, n := range []int{len(own), len(transferred), len(r.Intensities) - len(own) - len(transferred)} {
			series[i].Values = append(series[i].Values, float64(n))
		}
	}
	return chart.Figure{
		Title:   "Where each run's values come from",
		Caption: "A run with far fewer values than its neighbours may have had less sample, or a poor alignment: open its report.",
		Panels: []chart.Panel{{
			X: Range{0, float64(len(runs[0].Intensities))}.axis("Peptides"), Y: runAxis(runs), Wide: true,
			Layers: []chart.Layer{chart.Bars{Series: series, Horizontal: true, Stacked: true}},
		}},
	}
}

func completeness(before, after []int) chart.Figure {
	line := func(name string, counts []int, color chart.Color) chart.Line {
		l := chart.Line{Name: name, Color: color, Dots: len(counts) <= 30}
		for i, n := range counts {
			l.X, l.Y = append(l.X, float64(i+1)), append(l.Y, float64(n))
		}
		return l
	}
	return chart.Figure{
		Title:   "How many runs each peptide is in",
		Caption: "The right end is the peptides that have a value in every run. The gap between the lines is what the transfers add.",
		Panels: []chart.Panel{{
			X: chart.Axis{Label: "With a value in at least this many runs", Whole: true}, Y: chart.Axis{Label: "Peptides", Whole: true, Max: 1.05 * float64(after[0])}, Wide: true,
			Layers: []chart.Layer{line("Before transfer", before, chart.Blue), line("After transfer", after, chart.Orange)},
		}},
	}
}

func intensities(runs []StudyRun) chart.Figure {
	spreads := [2]chart.Spreads{
		{Name: "Identified", Color: chart.Blue, Offset: -0.2, Thickness: 0.34},
		{Name: "Transferred", Color: chart.Orange, Offset: 0.2, Thickness: 0.34},
	}
	measured := false
	for _, r := range runs {
		own, transferred := r.values()
		for i, values := range [][]float64{own, transferred} {
			sorted := ascending(column(values, math.Log10))
			var quantiles [5]float64
			for j, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
				quantiles[j] = math.Pow(10, transfer.Quantile(sorted, p))
			}
			spreads[i].Quantiles, measured = append(spreads[i].Quantiles, quantiles), measured || len(sorted) > 0
		}
	}
	if !measured {
		return chart.Figure{}
	}
	return chart.Figure{
		Title:   "Intensities in each run",
		Caption: "Boxes hold the middle half of the values, and whiskers 90%. Transferred peptides are usually the weaker ones. Runs whose boxes are shifted need normalising before they are compared.",
		Panels:  []chart.Panel{{X: chart.Axis{Label: "Intensity", Log: true}, Y: runAxis(runs), Wide: true, Layers: []chart.Layer{spreads[0], spreads[1]}}},
	}
}
