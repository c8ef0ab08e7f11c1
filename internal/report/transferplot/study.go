package transferplot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Study is the transfers into many runs.
type Study struct{ Runs []StudyRun }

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
		switch {
		case math.IsNaN(v):
		case r.Transferred[i]:
			transferred = append(transferred, v)
		default:
			own = append(own, v)
		}
	}
	return own, transferred
}

// Page is the study's overview.
func (s Study) Page() report.Page {
	finished := slices.DeleteFunc(slices.Clone(s.Runs), func(r StudyRun) bool { return r.Failure != "" })
	page := report.Page{
		Title: "Study overview", Headline: "No run was finished", Warnings: s.warnings(),
		Facts:    []report.Fact{{Value: fmt.Sprintf("%d of %d", len(finished), len(s.Runs)), Label: "runs finished"}},
		Sections: []report.Section{{Title: "Runs", Tables: []report.Table{s.runTable()}}},
	}
	if len(finished) == 0 || len(finished[0].Intensities) == 0 {
		return page
	}
	peptides := len(finished[0].Intensities)
	runs := len(finished)
	before, after := peptidesByRuns(finished)
	own, filled := int(floats.Sum(before)), int(floats.Sum(after))
	page.Headline = fmt.Sprintf("Transfers fill the matrix from %s to %s", share(own, peptides*runs), share(filled, peptides*runs))
	page.Facts = append(page.Facts,
		report.Fact{Value: report.Count(peptides), Label: "peptides", Detail: "in the matrix"},
		report.Fact{Value: report.Count(filled - own), Label: "values transferred", Detail: "beside " + report.Count(own) + " identified"},
		report.Fact{
			Value: chart.Number(after[runs-1], 0), Label: "peptides in every finished run",
			Detail: chart.Number(before[runs-1], 0) + " without transfers",
		})
	page.Sections = append(page.Sections,
		report.Section{Title: "Completeness", Figures: []chart.Figure{sources(finished), completeness(before, after)}},
		report.Section{Title: "Intensities", Figures: []chart.Figure{intensities(finished)}})
	return page
}

// warnings are the failures, and a pointer to the warnings of the runs.
func (s Study) warnings() (warnings []string) {
	warned := 0
	for _, r := range s.Runs {
		if r.Failure != "" {
			warnings = append(warnings, fmt.Sprintf("run %s failed: %s", r.Name, r.Failure))
		} else if len(r.Warnings) > 0 {
			warned++
		}
	}
	if warned > 0 {
		warnings = append(warnings, fmt.Sprintf("the table below has warnings for %d of the %d runs", warned, len(s.Runs)))
	}
	return warnings
}

// peptidesByRuns counts the peptides that have a value in at least 1, 2, 3... runs, without transfers and with them.
func peptidesByRuns(runs []StudyRun) (before, after []float64) {
	before, after = make([]float64, len(runs)), make([]float64, len(runs))
	for peptide := range runs[0].Intensities {
		own, filled := 0, 0
		for i := range runs {
			if math.IsNaN(runs[i].Intensities[peptide]) {
				continue
			}
			after[filled]++
			filled++
			if !runs[i].Transferred[peptide] {
				before[own]++
				own++
			}
		}
	}
	return before, after
}

func (s Study) runTable() report.Table {
	return report.Table{
		Head: []string{"Run", "Group", "Anchors", "Identified", "Transferred", "Missing", "Window", "Remarks"},
		Rows: lists.Map(s.Runs, runRow),
	}
}

func runRow(r StudyRun) []report.Cell {
	if r.Failure != "" {
		return report.Row(r.Name, r.Group, "", "", "", "", "", "Failed: "+r.Failure)
	}
	own, transferred := r.values()
	row := report.Row(r.Name, r.Group, report.Count(r.Anchors), report.Count(len(own)), report.Count(len(transferred)),
		report.Count(len(r.Intensities)-len(own)-len(transferred)), describeWindow(r.Window), strings.Join(r.Warnings, ". "))
	row[0].Link = r.Report
	return row
}

func runAxis(runs []StudyRun) chart.Axis {
	return chart.Axis{Names: lists.Map(runs, func(r StudyRun) string { return r.Name })}
}

func sources(runs []StudyRun) chart.Figure {
	series := []chart.Series{
		{Name: "Identified", Color: chart.Blue}, {Name: "Transferred", Color: chart.Orange}, {Name: "Missing", Color: chart.Grey.Tint(0.5)},
	}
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
			Layers: []chart.Layer{chart.Bars{Series: series}},
		}},
	}
}

func completeness(before, after []float64) chart.Figure {
	runs := floats.Span(make([]float64, len(after)+1), 0, float64(len(after)))[1:]
	return chart.Figure{
		Title:   "How many runs each peptide is in",
		Caption: "The right end is the peptides that have a value in every run. The gap between the lines is what the transfers add.",
		Panels: []chart.Panel{{
			X: chart.Axis{Label: "With a value in at least this many runs", Whole: true},
			Y: chart.Axis{Label: "Peptides", Whole: true, Max: 1.05 * after[0]}, Wide: true,
			Layers: []chart.Layer{
				chart.Line{Name: "Before transfer", X: runs, Y: before, Color: chart.Blue, Dots: len(runs) <= 30},
				chart.Line{Name: "After transfer", X: runs, Y: after, Color: chart.Orange, Dots: len(runs) <= 30},
			},
		}},
	}
}

// intensities has no panels if no run has an intensity above 0.
func intensities(runs []StudyRun) chart.Figure {
	identified := chart.BoxPlots{Name: "Identified", Color: chart.Blue, Offset: -0.2, Thickness: 0.34}
	gained := chart.BoxPlots{Name: "Transferred", Color: chart.Orange, Offset: 0.2, Thickness: 0.34}
	for _, r := range runs {
		own, transferred := r.values()
		identified.Quantiles = append(identified.Quantiles, logQuantiles(own))
		gained.Quantiles = append(gained.Quantiles, logQuantiles(transferred))
	}
	if !slices.ContainsFunc(slices.Concat(identified.Quantiles, gained.Quantiles), func(q [5]float64) bool { return !math.IsNaN(q[0]) }) {
		return chart.Figure{}
	}
	return chart.Figure{
		Title: "Intensities in each run",
		Caption: "Boxes hold the middle half of the values, and whiskers 90%. Transferred peptides are usually the weaker ones. " +
			"Runs whose boxes are shifted need normalising before they are compared.",
		Panels: []chart.Panel{{
			X: chart.Axis{Label: "Intensity", Log: true}, Y: runAxis(runs), Wide: true, Layers: []chart.Layer{identified, gained},
		}},
	}
}

// logQuantiles are those of a box plot on a logarithmic axis. They are NaN if no value is above 0.
func logQuantiles(values []float64) (quantiles [5]float64) {
	sorted := ascending(lists.Map(values, math.Log10))
	for i, probability := range chart.BoxProbabilities {
		quantiles[i] = math.Pow(10, transfer.Quantile(sorted, probability))
	}
	return quantiles
}
