package tables

import (
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// row is one row of a table of a few dozen rows. A long table is written through table.Field instead, which allocates nothing.
type row = []table.Cell

func text[T ~string](s T) table.Cell { return table.Cell(nil).Text(string(s)) }

func number[N int | float64](n N) table.Cell { return table.Cell(nil).Float(float64(n)) }

// writeRows writes rows that each have a cell for every column.
func writeRows(w io.Writer, rows []row, columns ...string) error {
	fields := make([]table.Field[row], len(columns))
	for i, name := range columns {
		fields[i] = table.Field[row]{Name: name, Append: func(line table.Cell, r row) table.Cell { return append(line, r[i]...) }}
	}
	return table.WriteCSV(w, fields, slices.Values(rows))
}
