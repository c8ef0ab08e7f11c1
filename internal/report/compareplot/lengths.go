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

const lengthLabel = "Peptide length (residues)"

// quantile is the least length that so large a share of the peptides does not exceed. It is NaN if there are no peptides.
func quantile(c *comparison.Cell, share float64) float64 {
	seen := int64(0)
	for length, n := range c.Lengths {
		seen += n
		if seen > 0 && float64(seen) >= share*float64(c.Distinct) {
			return float64(length)
		}
	}
	return math.NaN()
}

func (r Report) lengthsSection(ranking []*comparison.Cell) report.Section {
	cells := head(ranking, drawnEnzymes)
	boxes := chart.BoxPlots{Color: chart.Blue, Thickness: 0.62, Quantiles: make([][5]float64, len(cells))}
	for row, c := range cells {
		for i, share := range chart.BoxProbabilities {
			boxes.Quantiles[row][i] = quantile(c, share)
		}
	}
	setting := r.Settings[cells[0].Row]
	caption := r.caption(cells[0].Row) +
		" Distinct peptides of the whole database. Boxes show the median and quartiles, and whiskers the middle 90%."
	if setting.MaxLength == 0 || setting.MaxLength > comparison.LongestCounted {
		caption += fmt.Sprintf(" Longer peptides count as %d residues.", comparison.LongestCounted)
	}
	return report.Section{Title: "Peptide lengths", Figures: []chart.Figure{{
		Title: "Lengths of the peptides within the limits", Caption: caption,
		Panels: []chart.Panel{r.distributions(head(cells, drawnLines), setting), {
			Title: "Each enzyme" + shown(len(cells), len(ranking)),
			X:     chart.Axis{Label: lengthLabel, Whole: true}, Y: r.enzymeAxis(cells), Layers: []chart.Layer{boxes},
		}},
	}}}
}

// distributions has a line for each cell, through its number of peptides of each length.
func (r Report) distributions(cells []*comparison.Cell, setting comparison.Setting) chart.Panel {
	shareDrawn := 1.0
	if setting.MaxLength == 0 {
		shareDrawn = 0.98 // without an upper limit, a thin tail would squeeze the rest against the axis
	}
	longest := 0
	for _, c := range cells {
		if c.Distinct > 0 {
			longest = max(longest, int(quantile(c, shareDrawn)))
		}
	}
	var lines []chart.Layer
	highest := 1.0
	for i, c := range cells {
		line := chart.Line{Name: r.Enzymes[c.Enzyme], Color: chart.Palette(i), Dots: longest <= setting.MinLength}
		for length := max(1, setting.MinLength); length <= min(longest, comparison.LongestCounted-1); length++ {
			line.X = append(line.X, float64(length))
			line.Y = append(line.Y, float64(c.Lengths[length]))
			highest = max(highest, float64(c.Lengths[length]))
		}
		lines = append(lines, line)
	}
	return chart.Panel{
		Title: "The best enzymes", Layers: lines,
		X: chart.Axis{Label: lengthLabel, Whole: true}, Y: chart.Axis{Label: "Peptides", Max: 1.04 * highest, Whole: true},
	}
}
