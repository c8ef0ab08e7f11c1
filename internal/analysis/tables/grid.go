package tables

import (
	"io"
	"math"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// cachedField formats each distinct value only once. A large grid has few, and mostly the same one as in the row before.
func cachedField(name string, get func(*transfer.Cell) float64) table.Field[*transfer.Cell] {
	texts := map[float64]table.Cell{}
	var (
		last     float64
		lastText table.Cell
	)
	return table.Field[*transfer.Cell]{Name: name, Append: func(line table.Cell, c *transfer.Cell) table.Cell {
		x := get(c)
		if x != last || lastText == nil {
			last = x
			lastText = texts[x]
		}
		// NaN has no text, and must stay out of the map, where it would never be found again.
		if lastText == nil && !math.IsNaN(x) {
			lastText = table.Cell(nil).Float(x)
			texts[x] = lastText
		}
		return append(line, lastText...)
	}}
}

// writeGrid writes a row for each cell.
func writeGrid(w io.Writer, search *transfer.Search, axes sweep.Sweep) error {
	type cell = *transfer.Cell
	var fields []table.Field[cell]
	for _, column := range analysis.GridColumns(search) {
		field := cachedField(column.Name, column.Of)
		if column.IsCount {
			field.Append = func(line table.Cell, c cell) table.Cell { return line.Int(int64(column.Of(c))) }
		}
		fields = append(fields, field)
	}
	for axis := range axes {
		value := sweepValue(axes, axis)
		fields = append(fields, table.Field[cell]{Name: axes[axis].Name(), Append: func(line table.Cell, c cell) table.Cell {
			return value(line, c.Point)
		}})
	}
	if search.Scores != nil {
		fields = append(fields, table.Field[cell]{Name: "objective", Append: func(line table.Cell, c cell) table.Cell {
			return line.Float(c.Objective)
		}})
	}
	// One variable serves all rows, so that none is allocated.
	var current transfer.Cell
	return table.WriteCSV(w, fields, lists.Generate(len(search.Counts), func(i int) cell {
		current = search.Cell(i)
		return &current
	}))
}

// sweepValue returns what appends a point's value on an axis. Numbers stay numbers, even with a sign that would mark text as a formula.
func sweepValue(axes sweep.Sweep, axis int) func(line table.Cell, point int) table.Cell {
	if numbers := axes[axis].Numbers(); numbers != nil {
		return func(line table.Cell, point int) table.Cell { return line.Float(numbers[axes.Index(point, axis)]) }
	}
	return func(line table.Cell, point int) table.Cell { return line.Text(axes.Value(point, axis)) }
}

// writeBest writes the cell that each criterion would choose.
func writeBest(w io.Writer, search *transfer.Search, axes sweep.Sweep) error {
	rows := lists.Map(search.Criteria(), func(criterion transfer.Criterion) row {
		c := search.Best(criterion)
		cells := row{text(c.Criterion), number(c.NSD), number(c.PPM), number(c.IMDiff), number(c.Span), number(c.Value), number(c.Tied)}
		for axis := range axes {
			cells = append(cells, sweepValue(axes, axis)(nil, c.Point))
		}
		return cells
	})
	return writeRows(w, rows, append([]string{"criterion", "nsd", "ppm", "imdiff", "span", "value", "tied_cells"}, axes.Names()...)...)
}
