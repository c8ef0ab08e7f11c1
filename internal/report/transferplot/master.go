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
		Title:   "Choosing a master",
		Caption: "Each point is a combination of runs. More runs add peptides, and errors faster still. The best has the most peptides below the limit.",
	}
	add := func(label string, peptides func(Combination) int) {
		bySize, best := map[int]chart.Points{}, chart.Points{Shape: chart.Ring, Radius: 6.5}
		for _, c := range combinations {
			p := bySize[c.Runs]
			p.X, p.Y = append(p.X, float64(peptides(c))), append(p.Y, c.FDR)
			if bySize[c.Runs] = p; c.Best {
				best.Name, best.X, best.Y = "Best", append(best.X, float64(peptides(c))), append(best.Y, c.FDR)
			}
		}
		var layers []chart.Layer
		for i, size := range slices.Sorted(maps.Keys(bySize)) {
			p := bySize[size]
			p.Name, p.Color, p.Shape = fmt.Sprintf("%d runs", size), chart.Palette(i), []chart.Shape{chart.Dot, chart.Triangle, chart.Cross}[i/8%3]
			if len(combinations) < 100 {
				p.Radius = 3.2
			}
			layers = append(layers, p)
		}
		f.Panels = append(f.Panels, chart.Panel{
			X: chart.Axis{Label: label, Whole: true}, Y: chart.Axis{Label: "Estimated FDR of the master", Percent: true},
			Layers: append(layers, best, chart.Rule{Name: "Limit", At: limit, Horizontal: true}),
		})
	}
	add("Distinct peptides", func(c Combination) int { return c.Unique })
	if len(combinations) > 0 && combinations[0].Proteotypic >= 0 {
		add("Proteotypic peptides", func(c Combination) int { return c.Proteotypic })
	}
	return f
}
