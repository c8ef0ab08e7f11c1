// Package spectrumplot draws what was found in the spectra of runs.
package spectrumplot

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

const timeLabel = "Retention time (min)"

// Run is what the overview shows of one run.
type Run struct {
	Name       string
	IonCurrent []spectrum.Chromatogram
	Features   []spectrum.Feature
}

// Overview has the total ion currents of some runs in one panel, and below it a map of each run's features, on one axis of time.
func Overview(runs []Run) chart.Figure {
	time := chart.Axis{Label: timeLabel}
	var ends []float64
	for _, run := range runs {
		for _, current := range run.IonCurrent {
			ends = append(ends, current.RTMin[0], current.RTMin[len(current.RTMin)-1])
		}
	}
	if ends != nil {
		time.Min, time.Max = slices.Min(ends), slices.Max(ends)
	}
	figure := chart.Figure{Title: "Features", Panels: []chart.Panel{ionCurrents(runs, time)}}
	for _, run := range runs {
		figure.Panels = append(figure.Panels, featureMap(run, time))
	}
	return figure
}

func ionCurrents(runs []Run, time chart.Axis) chart.Panel {
	panel := chart.Panel{Title: "Total ion current", X: time, Y: chart.Axis{Label: "Intensity of the MS1 scan"}, Wide: true}
	for _, run := range runs {
		for _, current := range run.IonCurrent {
			panel.Layers = append(panel.Layers, chart.Line{
				Name: run.Name + seriesSuffix(current.Series), X: current.RTMin, Y: current.Intensities[0],
				Color: chart.Palette(len(panel.Layers)), Width: 0.8,
			})
		}
	}
	return panel
}

// seriesSuffix names a series after its run. It is empty for the usual one, which is positive and has no FAIMS.
func seriesSuffix(s spectrum.Series) (suffix string) {
	if s.Negative {
		suffix = ", negative"
	}
	if s.FAIMS != 0 {
		suffix += fmt.Sprintf(", %g V", s.FAIMS)
	}
	return suffix
}

// featureMap has a dot at each feature's apex, in the colour of its charge.
func featureMap(run Run, time chart.Axis) chart.Panel {
	byCharge := []chart.Points{{Name: "Charge 1"}, {Name: "2"}, {Name: "3"}, {Name: "4 or more"}}
	for _, f := range run.Features {
		byCharge[min(f.Charge, len(byCharge))-1].Add(f.RTMin, f.MZ)
	}
	title := run.Name + ": " + report.Counted(len(run.Features), "feature")
	panel := chart.Panel{Title: title, X: time, Y: chart.Axis{Label: "m/z"}, Wide: true}
	// All charges get one size of dot, so that the rare ones do not stand out.
	radius := min(max(80/math.Sqrt(float64(len(run.Features))), 0.5), 2.5)
	for i, color := range []chart.Color{chart.Grey, chart.Blue, chart.Orange, chart.Purple} {
		byCharge[i].Color = color
		byCharge[i].Radius = radius
		panel.Layers = append(panel.Layers, byCharge[i])
	}
	return panel
}

// Traces draws the isotopes of a feature as they were measured, with the feature's bounds behind them.
func Traces(run string, traces spectrum.Chromatogram, f spectrum.Feature) chart.Panel {
	panel := chart.Panel{
		Title: fmt.Sprintf("%s%s: m/z %.4f, charge %d", run, seriesSuffix(f.Series), f.MZ, f.Charge),
		Note:  fmt.Sprintf("quality %.2f, isotope fit %.2f", f.Quality, f.IsotopeFit),
		X:     chart.Axis{Label: timeLabel}, Y: chart.Axis{Label: "Intensity"}, Wide: true,
	}
	highest := 0.0
	var lines []chart.Layer
	for isotope, intensities := range traces.Intensities {
		name := "Monoisotopic"
		if isotope > 0 {
			name = fmt.Sprintf("+%d", isotope)
		}
		lines = append(lines, chart.Line{Name: name, X: traces.RTMin, Y: intensities, Color: chart.Palette(isotope), Dots: true})
		highest = slices.Max(append([]float64{highest}, intensities...))
	}
	bounds := chart.Band{
		Name: "Feature", X: []float64{f.StartMin, f.EndMin}, Low: []float64{0, 0}, High: []float64{highest, highest},
		Color: chart.Grey.Tint(0.2),
	}
	panel.Layers = append([]chart.Layer{bounds}, lines...)
	return panel
}
