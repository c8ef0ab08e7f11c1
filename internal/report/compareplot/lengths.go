package compareplot

import (
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// drawnLines is how many distributions can be told apart in one panel.
const drawnLines = 6

var missing = math.NaN()

// quantile is the least length that so large a share of the peptides does not exceed.
func quantile(c *comparison.Cell, share float64) float64 {
	seen := int64(0)
	for length, n := range c.Lengths {
		if seen += n; seen > 0 && float64(seen) >= share*float64(c.Distinct) {
			return float64(length)
		}
	}
	return missing
}

func (r Report) lengthsSection(ranking []*comparison.Cell) report.Section {
	length := chart.Axis{Label: "Peptide length (residues)", Whole: true}
	cells, spreads := head(ranking, drawnEnzymes), chart.Spreads{Color: chart.Blue, Thickness: 0.62}
	for _, c := range cells {
		spreads.Quantiles = append(spreads.Quantiles, [5]float64{quantile(c, 0.05), quantile(c, 0.25), quantile(c, 0.5), quantile(c, 0.75), quantile(c, 0.95)})
	}
	// Without an upper limit, a thin tail would squeeze the rest against the axis.
	setting, longest := r.Settings[cells[0].Row], 0
	for _, c := range head(cells, drawnLines) {
		if c.Distinct > 0 && setting.MaxLength == 0 {
			longest = max(longest, int(quantile(c, 0.98)))
		} else if c.Distinct > 0 {
			longest = max(longest, int(quantile(c, 1)))
		}
	}
	var lines []chart.Layer
	highest := 1.0
	for i, c := range head(cells, drawnLines) {
		line := chart.Line{Name: r.Enzymes[c.Enzyme], Color: chart.Palette(i), Dots: longest <= setting.MinLength}
		for n := max(1, setting.MinLength); n <= min(longest, comparison.LongestCounted-1); n++ {
			line.X, line.Y = append(line.X, float64(n)), append(line.Y, float64(c.Lengths[n]))
			highest = max(highest, float64(c.Lengths[n]))
		}
		lines = append(lines, line)
	}
	caption := r.caption(cells[0].Row) + " Distinct peptides of the whole database. Boxes show the median and quartiles, and whiskers the middle 90%."
	if setting.MaxLength == 0 || setting.MaxLength > comparison.LongestCounted {
		caption += fmt.Sprintf(" Longer peptides count as %d residues.", comparison.LongestCounted)
	}
	return report.Section{Title: "Peptide lengths", Figures: []chart.Figure{{Title: "Lengths of the peptides within the limits", Caption: caption, Panels: []chart.Panel{
		{Title: "The best enzymes", X: length, Y: chart.Axis{Label: "Peptides", Max: 1.04 * highest, Whole: true}, Layers: lines},
		{Title: "Each enzyme" + shown(len(cells), len(ranking)), X: length, Y: chart.Axis{Names: r.names(cells)}, Layers: []chart.Layer{spreads}},
	}}}}
}
