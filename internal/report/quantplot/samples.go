package quantplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func (s *Study) cvs() chart.Figure {
	groups := s.CVs[:min(len(s.CVs), mostNamed)]
	if len(groups) == 0 {
		return chart.Figure{}
	}
	boxes := chart.BoxPlots{Color: chart.Blue, Thickness: 0.5}
	for _, group := range groups {
		sorted := slices.Sorted(slices.Values(group.CVs))
		var quantiles [5]float64
		for i, probability := range chart.BoxProbabilities {
			quantiles[i] = transfer.Quantile(sorted, probability)
		}
		boxes.Quantiles = append(boxes.Quantiles, quantiles)
	}
	panel := chart.Panel{
		X:      chart.Axis{Label: "Coefficient of variation", Percent: true},
		Y:      chart.Axis{Names: lists.Map(groups, func(g GroupCVs) string { return cmp.Or(g.Group, "No group") })},
		Layers: []chart.Layer{boxes},
	}
	if len(groups) < len(s.CVs) {
		panel.Note = fmt.Sprintf("The first %d of %d groups", len(groups), len(s.CVs))
	}
	return chart.Figure{
		Title:   "Variation of the proteins within each group",
		Caption: "A box holds half of the proteins, and its whiskers 90%. Without a design, real differences count as variation too.",
		Panels:  []chart.Panel{panel},
	}
}

// correlations joins neighbouring samples into blocks if there are too many to name.
func (s *Study) correlations() chart.Figure {
	if len(s.Samples) < 2 {
		return chart.Figure{}
	}
	blocks := slices.Collect(slices.Chunk(lists.Range(len(s.Samples)), (len(s.Samples)+mostNamed-1)/mostNamed))
	values := lists.Map(blocks, func(rows []int) []float64 {
		return lists.Map(blocks, func(columns []int) float64 { return s.typicalCorrelation(rows, columns) })
	})
	known := quantity.Present(slices.Concat(values...))
	if len(known) == 0 {
		return chart.Figure{}
	}
	scale := chart.Axis{Label: "Pearson's r", Min: min(0.99, math.Floor(100*slices.Min(known))/100), Max: 1}
	names := chart.Axis{Names: lists.Map(blocks, func(block []int) string { return s.Samples[block[0]].Name })}
	panel := chart.Panel{X: names, Y: names, Wide: len(blocks) > 12, Layers: []chart.Layer{chart.Heat{Values: values, Scale: scale}}}
	if len(blocks[0]) > 1 {
		panel.Note = fmt.Sprintf("Each cell is the median of %d neighbouring samples, from the one that is named", len(blocks[0]))
	}
	return chart.Figure{
		Title:   "Correlation of the samples",
		Caption: "This compares the log intensities of the proteins with the fewest gaps. Samples of one group should be most alike.",
		Panels:  []chart.Panel{panel},
	}
}

func (s *Study) typicalCorrelation(rows, columns []int) float64 {
	var all []float64
	for _, row := range rows {
		for _, column := range columns {
			all = append(all, s.Correlations[row][column])
		}
	}
	return quantity.Median(all)
}

func (s *Study) components() chart.Figure {
	if len(s.Components) < 2 {
		return chart.Figure{}
	}
	const mostColours = 8
	var groups []string
	var points []chart.Points
	for i, sample := range s.Samples {
		if !slices.Contains(groups, sample.Group) {
			groups = append(groups, sample.Group)
			points = append(points, chart.Points{Name: sample.Group, Color: chart.Palette(len(points))})
		}
		points[slices.Index(groups, sample.Group)].Add(s.Components[0].Scores[i], s.Components[1].Scores[i])
	}
	axis := func(i int) chart.Axis {
		return chart.Axis{Label: fmt.Sprintf("Component %d (%s of the variance)", i+1, report.Percent(s.Components[i].Share))}
	}
	panel := chart.Panel{X: axis(0), Y: axis(1)}
	for _, group := range points {
		if len(points) > mostColours {
			group.Name = ""
		}
		panel.Layers = append(panel.Layers, group)
	}
	return chart.Figure{
		Title:   "Principal components",
		Caption: "Each point is a sample. Samples of one group should lie together, and one that lies alone deserves a look.",
		Panels:  []chart.Panel{panel},
	}
}
