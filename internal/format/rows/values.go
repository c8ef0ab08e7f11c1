package rows

import (
	"math"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/table"
)

// encoder prints the values of columns in a format that is text.
type encoder struct {
	format Format
	// missing stands for a missing value.
	missing string
	// reals remembers the text of some numbers, since a digest's probabilities mostly have only a few values.
	reals [1 << realSlotBits]realText
}

const realSlotBits = 6

type realText struct {
	value float64
	text  []byte
}

func newEncoder(format Format, columns int) encoder {
	switch {
	case format == JSONL:
		return encoder{format: format, missing: "null"}
	case format == CSV && columns == 1:
		// Readers would skip a blank line.
		return encoder{format: format, missing: `""`}
	default:
		return encoder{format: format}
	}
}

// appendValue appends the value that a column has in a row.
func (e *encoder) appendValue(dst []byte, c *column.Column, row *column.Row) []byte {
	switch c.Type {
	case column.Decimal:
		value, ok := c.Number(row)
		dst = slices.Grow(dst, numberRoom)
		return dst[:e.putDecimal(dst[:cap(dst)], len(dst), value, ok, c.Places)]
	case column.Integer:
		if value, ok := c.Number(row); ok {
			return strconv.AppendInt(dst, value, 10)
		}
	case column.Bool:
		value, _ := c.Number(row)
		return strconv.AppendBool(dst, value != 0)
	case column.Real:
		if value := c.Float(row); !math.IsNaN(value) {
			return e.appendReal(dst, value, c.Places)
		}
	default:
		if text := c.Text(row); len(text) > 0 {
			return e.format.AppendText(dst, text)
		}
	}
	return append(dst, e.missing...)
}

func (e *encoder) appendReal(dst []byte, value float64, places int) []byte {
	if places > 0 {
		return strconv.AppendFloat(dst, value, 'f', places, 64)
	}
	slot := &e.reals[math.Float64bits(value)*0x9E3779B97F4A7C15>>(64-realSlotBits)]
	if slot.value != value || slot.text == nil {
		slot.value, slot.text = value, table.Cell(slot.text[:0]).Float(value)
	}
	return append(dst, slot.text...)
}
