package analysis

import (
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// remembered formats each distinct value once. A large grid has few.
func remembered(name string, get func(*transfer.Cell) float64) table.Field[*transfer.Cell] {
	texts := map[float64]table.Cell{}
	var last float64
	var text table.Cell
	return table.Field[*transfer.Cell]{Name: name, Append: func(row table.Cell, c *transfer.Cell) table.Cell {
		if x := get(c); x != last || text == nil {
			if last, text = x, texts[x]; text == nil {
				if text = table.Cell(nil).Float(x); text != nil {
					texts[x] = text
				}
			}
		}
		return append(row, text...)
	}}
}

func (a *Analysis) writeGrid(w io.Writer) error {
	type c = *transfer.Cell
	count := func(name string, outcome transfer.Outcome) table.Field[c] {
		return table.Field[c]{Name: name, Append: func(row table.Cell, c c) table.Cell { return row.Int(int64(c.Counts[outcome])) }}
	}
	fields := []table.Field[c]{
		remembered("nsd", func(c c) float64 { return c.NSD }),
		remembered("ppm", func(c c) float64 { return c.PPM }),
		remembered("imdiff", func(c c) float64 { return c.IMDiff }),
		count("n_unique", transfer.Unique),
		remembered("total", func(c c) float64 { return c.Total }),
		remembered("model", func(c c) float64 { return c.Model }),
		remembered("details", func(c c) float64 { return c.Details }),
		count("multi_wrong", transfer.MultiWrong),
		count("unique_wrong", transfer.UniqueWrong),
		count("none", transfer.NoCandidate),
		count("unique_right", transfer.UniqueRight),
		count("multi_right", transfer.MultiRight),
	}
	fields = append(fields, remembered("false_transfer_rate", func(c c) float64 { return c.FalseRate }))
	if len(a.search.Spans) > 1 {
		fields = append(fields, remembered("span", func(c c) float64 { return c.Span }))
	}
	return table.WriteCSV(w, fields, func(yield func(c) bool) {
		var cell transfer.Cell
		for i := range a.search.Counts {
			if cell = a.search.Cell(i); !yield(&cell) {
				return
			}
		}
	})
}

func (a *Analysis) writeBest(w io.Writer) error {
	type c = transfer.Choice
	var choices []c
	for _, criterion := range transfer.Criteria() {
		choices = append(choices, a.search.Best(criterion))
	}
	return table.WriteCSV(w, []table.Field[c]{
		table.Text("criterion", func(c c) string { return string(c.Criterion) }),
		table.Number("nsd", func(c c) float64 { return c.NSD }),
		table.Number("ppm", func(c c) float64 { return c.PPM }),
		table.Number("imdiff", func(c c) float64 { return c.IMDiff }),
		table.Number("span", func(c c) float64 { return c.Span }),
		table.Number("value", func(c c) float64 { return c.Value }),
		table.Number("tied_cells", func(c c) int { return c.Tied }),
	}, slices.Values(choices))
}
