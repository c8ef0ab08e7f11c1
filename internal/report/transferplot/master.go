package transferplot

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Combination is a set of runs that could make a master.
type Combination struct {
	Runs int
	FDR  float64
	// Proteotypic is -1 without a database.
	Unique, Proteotypic int
	Best                bool
}

// MasterFDR shows what each combination gains in peptides, and what it costs in errors.
func MasterFDR(combinations []Combination, limit float64) chart.Figure {
	f := chart.Figure{
		Title: "Choosing a master",
		Caption: "Each point is a combination of runs. More runs add peptides, and errors faster still. " +
			"The best has the most peptides below the limit.",
		Panels: []chart.Panel{masterPanel(combinations, limit, "Distinct peptides", func(c Combination) int { return c.Unique })},
	}
	if len(combinations) > 0 && combinations[0].Proteotypic >= 0 {
		proteotypic := func(c Combination) int { return c.Proteotypic }
		f.Panels = append(f.Panels, masterPanel(combinations, limit, "Proteotypic peptides", proteotypic))
	}
	return f
}

// masterPanel has a colour for each number of runs, and a new shape each time the colours run out.
func masterPanel(combinations []Combination, limit float64, label string, peptides func(Combination) int) chart.Panel {
	bySize := map[int]chart.Points{}
	best := chart.Points{Shape: chart.Ring, Radius: 6.5}
	for _, c := range combinations {
		points := bySize[c.Runs]
		points.Add(float64(peptides(c)), c.FDR)
		bySize[c.Runs] = points
		if c.Best {
			best.Name = "Best"
			best.Add(float64(peptides(c)), c.FDR)
		}
	}
	shapes := []chart.Shape{chart.Dot, chart.Triangle, chart.Cross}
	var layers []chart.Layer
	for i, size := range slices.Sorted(maps.Keys(bySize)) {
		points := chart.Points{
			Name: fmt.Sprintf("%d runs", size), X: bySize[size].X, Y: bySize[size].Y,
			Color: chart.Palette(i), Shape: shapes[i/8%len(shapes)],
		}
		if len(combinations) < 100 {
			points.Radius = 3.2
		}
		layers = append(layers, points)
	}
	return chart.Panel{
		X: chart.Axis{Label: label, Whole: true}, Y: chart.Axis{Label: "Estimated FDR of the master", Percent: true},
		Layers: append(layers, best, chart.Rule{Name: "Limit", At: limit, Horizontal: true}),
	}
}
