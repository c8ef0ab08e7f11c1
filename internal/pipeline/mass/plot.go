package mass

import (
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Figure draws the spectrum once for each form, with the peaks that its fragments explain.
func (m *Matching) Figure(forms []FormMatch) chart.Figure {
	return chart.Figure{Panels: lists.Map(forms, m.panel)}
}

func (m *Matching) panel(form FormMatch) chart.Panel {
	tallest := 0.0
	for _, peak := range m.Peaks {
		if peak.Intensity > tallest {
			tallest = peak.Intensity
		}
	}
	others := chart.Sticks{Name: "not matched", Color: chart.Grey}
	fromN := chart.Sticks{Name: "from the N-terminus", Color: chart.Blue}
	fromC := chart.Sticks{Name: "from the C-terminus", Color: chart.Vermilion}
	for i, peak := range m.Peaks {
		layer := &others
		if ions := form.Ions[i]; ions != nil {
			layer = &fromN
			if ions[0].Ion.FromCTerminus() {
				layer = &fromC
			}
			layer.Labels = append(layer.Labels, strings.Join(lists.Map(ions, MatchedIon.label), ", "))
		}
		height := peak.Intensity / tallest
		if math.IsNaN(height) {
			height = 1 // A list without intensities has peaks of one height.
		}
		layer.X = append(layer.X, peak.MZ)
		layer.Y = append(layer.Y, height)
	}
	const roomForLabels = 1.1
	return chart.Panel{
		Title: form.Peptidoform, Note: fmt.Sprintf("%d of %d fragments matched", form.Found, form.Fragments), Wide: true,
		X: chart.Axis{Label: "m/z"}, Y: chart.Axis{Label: "Relative intensity", Percent: true, Max: roomForLabels},
		Layers: []chart.Layer{others, fromN, fromC},
	}
}

// label is y5 for a single charge, and y5 2+ for two.
func (i MatchedIon) label() string {
	if i.Charge == 1 {
		return fmt.Sprintf("%s%d", i.Ion, i.Length)
	}
	return fmt.Sprintf("%s%d %d+", i.Ion, i.Length, i.Charge)
}
