package transferplot

import (
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/sweepplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// sweep shows, for each value of the scorer's options, the window that would have been chosen with it.
func (t *Transfer) sweep(o Options) (chart.Figure, error) {
	best := make([]transfer.Cell, t.Sweep.Points())
	for point := range best {
		best[point] = t.Search.BestAt(t.Choice.Criterion, point).Cell
	}
	drawn := func(title string, y chart.Axis, of func(transfer.Cell) float64) sweepplot.Measure {
		at := func(point int) float64 { return of(best[point]) }
		return sweepplot.Measure{Title: title, Y: y, Series: []sweepplot.Series{{Name: "Best window", At: at}}}
	}
	var wanted []sweepplot.Measure
	for _, m := range measures {
		if o.What == all || o.What == m.name {
			wanted = append(wanted, drawn(m.title, chart.Axis{Label: m.label, Percent: true}, m.of))
		}
	}
	if o.What == all {
		wanted = append(wanted, drawn("The objective", chart.Axis{Label: "Score"}, func(c transfer.Cell) float64 { return c.Objective }))
	}
	return absentIfEmpty(chart.Figure{
		Title:   "The options of the scorer",
		Caption: "The whole grid was searched with each value. A point is the best window of that search.",
		Panels:  sweepplot.Panels(t.Sweep, t.Choice.Point, wanted...),
	}, "there are no anchors to judge the grid by")
}
