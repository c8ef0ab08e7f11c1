package tables

import (
	"io"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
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
func writeGrid(w io.Writer, search *transfer.Search) error {
	type cell = *transfer.Cell
	count := func(name string, outcome transfer.Outcome) table.Field[cell] {
		return table.Field[cell]{Name: name, Append: func(line table.Cell, c cell) table.Cell { return line.Int(int64(c.Counts[outcome])) }}
	}
	fields := []table.Field[cell]{
		cachedField("nsd", func(c cell) float64 { return c.NSD }),
		cachedField("ppm", func(c cell) float64 { return c.PPM }),
		cachedField("imdiff", func(c cell) float64 { return c.IMDiff }),
		count("n_unique", transfer.Unique),
		cachedField("total", func(c cell) float64 { return c.Total }),
		cachedField("model", func(c cell) float64 { return c.Model }),
		cachedField("details", func(c cell) float64 { return c.Details }),
		count("multi_wrong", transfer.MultiWrong),
		count("unique_wrong", transfer.UniqueWrong),
		count("none", transfer.NoCandidate),
		count("unique_right", transfer.UniqueRight),
		count("multi_right", transfer.MultiRight),
		cachedField("false_transfer_rate", func(c cell) float64 { return c.FalseRate }),
	}
	if len(search.Spans) > 1 {
		fields = append(fields, cachedField("span", func(c cell) float64 { return c.Span }))
	}
	// One variable serves all rows, so that none is allocated.
	var current transfer.Cell
	return table.WriteCSV(w, fields, lists.Generate(len(search.Counts), func(i int) cell {
		current = search.Cell(i)
		return &current
	}))
}

// writeBest writes the cell that each criterion would choose.
func writeBest(w io.Writer, search *transfer.Search) error {
	rows := lists.Map(transfer.Criteria(), func(criterion transfer.Criterion) row {
		c := search.Best(criterion)
		return row{text(c.Criterion), number(c.NSD), number(c.PPM), number(c.IMDiff), number(c.Span), number(c.Value), number(c.Tied)}
	})
	return writeRows(w, rows, "criterion", "nsd", "ppm", "imdiff", "span", "value", "tied_cells")
}
