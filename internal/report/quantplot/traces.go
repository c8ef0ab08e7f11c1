package quantplot

import (
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// IonTraces is the elution of one ion in every run that has spectra.
type IonTraces struct {
	Ion  string
	Runs []Trace
}

// Trace is the intensities of an ion's isotopes over time in one run. ApexMin is missing if the ion has no value there.
type Trace struct {
	Run, Status string
	ApexMin     float64
	RTMin       []float64
	Isotopes    [][]float64
}

// mostPanels is the number of runs up to which each has a panel of its own.
const mostPanels = 12

func (s *Study) traces() []chart.Figure {
	return lists.Map(s.Traces, func(ion IonTraces) chart.Figure {
		figure := chart.Figure{Title: ion.Ion, Caption: "These are the ion's isotopes as measured. --trace chooses other ions."}
		if len(ion.Runs) > mostPanels {
			figure.Panels = []chart.Panel{ion.overlay()}
		} else {
			figure.Panels = lists.Map(ion.Runs, Trace.panel)
		}
		return figure
	})
}

func (t Trace) panel() chart.Panel {
	const mostIsotopes = 3
	panel := chart.Panel{Title: t.Run + ": " + t.Status, X: chart.Axis{Label: "Retention time (min)"}, Y: chart.Axis{Label: "Intensity"}}
	for i, intensities := range t.Isotopes[:min(len(t.Isotopes), mostIsotopes)] {
		panel.Layers = append(panel.Layers, chart.Line{Name: fmt.Sprintf("M+%d", i), X: t.RTMin, Y: intensities, Color: chart.Palette(i)})
	}
	if !math.IsNaN(t.ApexMin) {
		panel.Layers = append(panel.Layers, chart.Rule{Name: "Apex", At: t.ApexMin, Color: chart.Ink})
	}
	return panel
}

// overlay draws the first isotope of every run about the middle of its window, coloured by where the value came from.
func (ion IonTraces) overlay() chart.Panel {
	lines := []chart.Line{
		{Name: "no value", Color: chart.Grey},
		{Name: "identified", Color: chart.Blue},
		{Name: "transferred", Color: chart.Orange},
	}
	for _, t := range ion.Runs {
		line := &lines[0]
		for i := range lines {
			if lines[i].Name == t.Status {
				line = &lines[i]
			}
		}
		t.appendTo(line)
	}
	panel := chart.Panel{X: chart.Axis{Label: "Minutes from the expected time"}, Y: chart.Axis{Label: "Intensity of M+0"}, Wide: true}
	for _, line := range lines {
		if line.X != nil {
			line.Width = 0.4
			panel.Layers = append(panel.Layers, line)
		}
	}
	return panel
}

// appendTo ends with a missing point, which parts the trace from the next.
func (t Trace) appendTo(line *chart.Line) {
	const mostPoints = 40
	if len(t.RTMin) == 0 {
		return
	}
	middle := (t.RTMin[0] + t.RTMin[len(t.RTMin)-1]) / 2
	for _, i := range lists.Thin(lists.Range(len(t.RTMin)), mostPoints) {
		line.X = append(line.X, t.RTMin[i]-middle)
		line.Y = append(line.Y, t.Isotopes[0][i])
	}
	line.X = append(line.X, math.NaN())
	line.Y = append(line.Y, math.NaN())
}
