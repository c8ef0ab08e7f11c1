// Package parquet writes flat Parquet tables whose row groups are made apart,
// by any number of workers, and then joined without being decoded. No library
// can do that, so pages are laid out here, with parquet-go's structures.
// It reads such pages back too; any other file goes through package guard.
package parquet

import (
	"encoding/binary"
	"math"

	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Type is what a column holds.
type Type uint8

// The types. Label is text that repeats from row to row. String is text that may be empty, but not null.
const (
	Int32 Type = iota
	Double
	Text
	Label
	String
	Bool
)

// storage says how Parquet stores each type. The encoding is that of values without a dictionary.
var storage = [...]struct {
	physical format.Type
	encoding format.Encoding
}{
	Int32:  {format.Int32, format.DeltaBinaryPacked},
	Double: {format.Double, format.Plain},
	Text:   {format.ByteArray, format.Plain},
	Label:  {format.ByteArray, format.Plain},
	String: {format.ByteArray, format.DeltaLengthByteArray},
	Bool:   {format.Boolean, format.Plain},
}

// Field describes a column.
type Field struct {
	Name string
	Type Type
	// Required columns have no nulls. Those of String and Bool must be.
	Required bool
	// Uncompressed suits values that have no repeats to find.
	Uncompressed bool
}

// Column gathers the values of one row group. Use the method of its Type.
type Column struct {
	rows int
	// nulls are the rows that have no value.
	nulls []int
	// ints has the values, or the lengths of strings.
	ints []int32
	// plain has the other values as Parquet stores them, or the dictionary of labels.
	plain    []byte
	min, max float64

	// labels has the number of each label in the dictionary.
	labels map[string]uint32
	runs   []run
}

// run is a stretch of rows with the same label.
type run struct {
	label uint32
	rows  int
}

// reset empties the column, and keeps its memory.
func (c *Column) reset() {
	clear(c.labels)
	*c = Column{
		nulls:  c.nulls[:0],
		ints:   c.ints[:0],
		plain:  c.plain[:0],
		labels: c.labels,
		runs:   c.runs[:0],
		min:    math.Inf(1),
		max:    math.Inf(-1),
	}
}

// AddNull adds a row without a value.
func (c *Column) AddNull() {
	c.nulls = append(c.nulls, c.rows)
	c.rows++
}

// AddInt adds a row.
func (c *Column) AddInt(v int32) {
	c.ints = append(c.ints, v)
	c.rows++
}

// AddDouble adds a row, which is null for NaN.
func (c *Column) AddDouble(v float64) {
	if math.IsNaN(v) {
		c.AddNull()
		return
	}
	if v < c.min {
		c.min = v
	}
	if v > c.max {
		c.max = v
	}
	c.plain = binary.LittleEndian.AppendUint64(c.plain, math.Float64bits(v))
	c.rows++
}

// AddText adds a row of UTF-8, which is null if it is empty.
func (c *Column) AddText(text []byte) {
	if len(text) == 0 {
		c.AddNull()
		return
	}
	c.plain = appendText(c.plain, text)
	c.rows++
}

// AddString adds a row of UTF-8. It may read the spare capacity of text.
func (c *Column) AddString(text []byte) {
	if len(text) > 0 {
		c.plain = lists.AppendShort(c.plain, text)
	}
	c.AddInt(int32(len(text)))
}

// AddBool adds a row.
func (c *Column) AddBool(v bool) {
	if c.rows%8 == 0 {
		c.plain = append(c.plain, 0)
	}
	if v {
		c.plain[c.rows/8] |= 1 << (c.rows % 8)
	}
	c.rows++
}

func appendText(plain, text []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(plain, uint32(len(text))), text...)
}

// AddLabel adds rows with the same text, which are null if it is empty.
func (c *Column) AddLabel(text []byte, rows int) {
	if len(text) == 0 || rows == 0 {
		for range rows {
			c.AddNull()
		}
		return
	}
	label, known := c.labels[string(text)]
	if !known {
		label = uint32(len(c.labels))
		c.labels[string(text)] = label
		c.plain = appendText(c.plain, text)
	}
	if last := len(c.runs) - 1; last >= 0 && c.runs[last].label == label {
		c.runs[last].rows += rows
	} else {
		c.runs = append(c.runs, run{label, rows})
	}
	c.rows += rows
}

// appendRun appends a value that fills so many rows, in Parquet's run-length encoding. width is the value's size in bytes.
func appendRun(dst []byte, rows int, value uint32, width int) []byte {
	if rows == 0 {
		return dst
	}
	dst = binary.AppendUvarint(dst, uint64(rows)<<1)
	return binary.LittleEndian.AppendUint32(dst, value)[:len(dst)+width]
}

// appendLevels appends the definition levels, which are 1 for a row with a value and 0 for a null, behind their size.
func (c *Column) appendLevels(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, 0, 0, 0, 0) // room for the size
	row := 0
	for nulls := c.nulls; len(nulls) > 0; {
		adjacent := 1
		for adjacent < len(nulls) && nulls[adjacent] == nulls[0]+adjacent {
			adjacent++
		}
		dst = appendRun(dst, nulls[0]-row, 1, 1)
		dst = appendRun(dst, adjacent, 0, 1)
		row = nulls[0] + adjacent
		nulls = nulls[adjacent:]
	}
	dst = appendRun(dst, c.rows-row, 1, 1)
	binary.LittleEndian.PutUint32(dst[start:], uint32(len(dst)-start-4))
	return dst
}
