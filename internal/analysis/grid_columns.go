package analysis

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// GridColumn is a column of numbers in the table of a grid search.
type GridColumn struct {
	Name    string
	Of      func(*transfer.Cell) float64
	IsCount bool
}

// GridColumns lists those that come before the axes of a sweep.
func GridColumns(search *transfer.Search) []GridColumn {
	type cell = *transfer.Cell
	count := func(name string, outcome transfer.Outcome) GridColumn {
		return GridColumn{Name: name, Of: func(c cell) float64 { return float64(c.Counts[outcome]) }, IsCount: true}
	}
	columns := []GridColumn{
		{Name: "nsd", Of: func(c cell) float64 { return c.NSD }},
		{Name: "ppm", Of: func(c cell) float64 { return c.PPM }},
		{Name: "imdiff", Of: func(c cell) float64 { return c.IMDiff }},
		count("n_unique", transfer.Unique),
		{Name: "total", Of: func(c cell) float64 { return c.Total }},
		{Name: "model", Of: func(c cell) float64 { return c.Model }},
		{Name: "details", Of: func(c cell) float64 { return c.Details }},
		count("multi_wrong", transfer.MultiWrong),
		count("unique_wrong", transfer.UniqueWrong),
		count("none", transfer.NoCandidate),
		count("unique_right", transfer.UniqueRight),
		count("multi_right", transfer.MultiRight),
		{Name: "false_transfer_rate", Of: func(c cell) float64 { return c.FalseRate }},
	}
	if len(search.Spans) > 1 {
		columns = append(columns, GridColumn{Name: "span", Of: func(c cell) float64 { return c.Span }})
	}
	return columns
}

// askObjective returns the objective's score for each cell of the grid.
func askObjective(ctx context.Context, host *plugin.Host, search *transfer.Search, s settings.Search) ([]float64, error) {
	grid := &pluginv1.Grid{Command: "transfer", Cells: uint32(len(search.Counts))}
	columns := GridColumns(search)
	for _, column := range columns {
		grid.Columns = append(grid.Columns, &pluginv1.GridColumn{Name: column.Name})
	}
	var points []int
	for i := range search.Counts {
		cell := search.Cell(i)
		points = append(points, cell.Point)
		for j, column := range columns {
			grid.Columns[j].Numbers = append(grid.Columns[j].Numbers, column.Of(&cell))
		}
	}
	grid.Columns = append(grid.Columns, plugin.SweepColumns(s.Sweep, points)...)
	return host.Judge(ctx, *s.Objective, grid)
}
