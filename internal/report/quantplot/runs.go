package quantplot

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

const runAxis = "Run, in the order of the table"

// runNumbers counts the runs from 1.
func (s *Study) runNumbers() []float64 {
	return lists.Map(lists.Range(len(s.Runs)), func(i int) float64 { return float64(i + 1) })
}

func (s *Study) values() chart.Figure {
	identified := lists.Map(s.Runs, func(r Run) float64 { return float64(r.Identified) })
	transferred := lists.Map(s.Runs, func(r Run) float64 { return float64(r.Transferred) })
	panel := chart.Panel{Wide: true}
	if len(s.Runs) <= mostNamed {
		panel.X = chart.Axis{Label: "Ions with a value"}
		panel.Y = chart.Axis{Names: lists.Map(s.Runs, func(r Run) string { return r.Name })}
		series := []chart.Series{{Name: "Identified", Values: identified, Color: chart.Blue}}
		if slices.Max(transferred) > 0 {
			series = append(series, chart.Series{Name: "Transferred", Values: transferred, Color: chart.Orange})
		}
		panel.Layers = []chart.Layer{chart.Bars{Series: series, Labelled: true}}
	} else {
		all := lists.Map(s.Runs, func(r Run) float64 { return float64(r.Identified + r.Transferred) })
		none := make([]float64, len(all))
		panel.X = chart.Axis{Label: runAxis, Whole: true}
		panel.Y = chart.Axis{Label: "Ions with a value"}
		panel.Layers = []chart.Layer{
			chart.Band{Name: "Identified", X: s.runNumbers(), Low: none, High: identified, Color: chart.Blue.Tint(0.7)},
			chart.Band{Name: "Transferred", X: s.runNumbers(), Low: identified, High: all, Color: chart.Orange.Tint(0.7)},
		}
	}
	return chart.Figure{
		Title:   "Identified and transferred ions",
		Caption: "Transfers should even the runs out. A run that stays low has lost signal, or could not be aligned.",
		Panels:  []chart.Panel{panel},
	}
}

func (s *Study) drift() chart.Figure {
	figure := chart.Figure{
		Title:   "How time and mass differ between the runs",
		Caption: "Both are corrected before any transfer. A line that leaves the others points to a change of column or of calibration.",
	}
	for _, kind := range []struct {
		label string
		curve func(Alignment) studywide.Curve
	}{
		{"Later than the common scale (min)", func(a Alignment) studywide.Curve { return a.Drift }},
		{"Mass error (ppm)", func(a Alignment) studywide.Curve { return a.MassByTime }},
	} {
		curves := lists.Map(s.Runs, func(r Run) studywide.Curve { return kind.curve(r.Alignment) })
		if lines := s.curveLines(curves); lines != nil {
			figure.Panels = append(figure.Panels,
				chart.Panel{X: chart.Axis{Label: "Retention time (min)"}, Y: chart.Axis{Label: kind.label}, Layers: lines})
		}
		medians := lists.Map(curves, func(c studywide.Curve) float64 { return quantity.Median(c.Y) })
		if len(quantity.Present(medians)) > 1 {
			figure.Panels = append(figure.Panels, chart.Panel{
				X: chart.Axis{Label: runAxis, Whole: true}, Y: chart.Axis{Label: kind.label}, Note: "The median of each run",
				Layers: []chart.Layer{chart.Points{X: s.runNumbers(), Y: medians, Color: chart.Blue}},
			})
		}
	}
	return figure
}

// curveLines names the runs if they are few. Of many, it draws a sample in grey, and those that stand out in colour.
func (s *Study) curveLines(curves []studywide.Curve) (lines []chart.Layer) {
	const mostColours, mostLines, mostPoints = 8, 60, 60
	add := func(run int, name string, color chart.Color) {
		if c := curves[run]; len(c.X) > 1 {
			lines = append(lines, chart.Line{Name: name, X: lists.Thin(c.X, mostPoints), Y: lists.Thin(c.Y, mostPoints), Color: color})
		}
	}
	coloured := lists.Range(len(curves))
	if len(curves) > mostColours {
		for _, run := range lists.Thin(lists.Range(len(curves)), mostLines) {
			add(run, "", chart.Grey.Tint(0.7))
		}
		coloured = slices.DeleteFunc(coloured, func(run int) bool { return s.Oddities[run] == nil })
	}
	for i, run := range coloured[:min(len(coloured), mostColours)] {
		add(run, s.Runs[run].Name, chart.Palette(i))
	}
	return lines
}
