package annotate

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// cells holds the new cells of one row, end to end, so that a row allocates nothing.
type cells struct {
	data []byte
	// bounds has the start of each cell in data, and the end of the last.
	bounds []int
}

func (c *cells) reset() { *c = cells{data: c.data[:0], bounds: append(c.bounds[:0], 0)} }

// fill sets the cells to those of the row that was located last, up to its type.
func (c *cells) fill(loc locator, p place, keptMet map[string]bool) {
	c.reset()
	loc.addCells(c, p)
	c.text(p.typeName(keptMet))
}

// endCell takes c.data with one more cell appended.
func (c *cells) endCell(data []byte) {
	c.data = data
	c.bounds = append(c.bounds, len(data))
}

func (c *cells) text(text string) { c.endCell(append(c.data, text...)) }

func (c *cells) number(n int) { c.endCell(strconv.AppendInt(c.data, int64(n), 10)) }

// residue adds an empty cell for 0, which is an end of the protein.
func (c *cells) residue(r byte) {
	if r != 0 {
		c.data = append(c.data, r)
	}
	c.endCell(c.data)
}

func (c *cells) at(i int) []byte { return c.data[c.bounds[i]:c.bounds[i+1]] }

// writer writes the input's rows with the new cells.
type writer struct {
	out *bufio.Writer
	// keepsFormat says that the output has the input's separator, and is mzTab if the input is.
	keepsFormat, mzTab bool
	separator          byte
	// verbatim rows can be copied as they were written.
	verbatim bool
	// source has, for each column of the output, the new cell that fills it, or -1.
	source []int
	line   []byte
}

// newWriter takes 0 for the separator of the input.
func newWriter(out io.Writer, separator byte) *writer {
	return &writer{out: bufio.NewWriterSize(out, 256<<10), keepsFormat: separator == 0, separator: separator}
}

// writeAside copies a line of an mzTab file that is outside the table, unless the output is a plain table.
func (w *writer) writeAside(line []byte) {
	if w.keepsFormat {
		_, _ = fmt.Fprintf(w.out, "%s\n", line) // out repeats the error
	}
}

// writeHeader writes the input's names and the added ones. An added column takes
// the place of one of the same name, and the names of all such are returned.
func (w *writer) writeHeader(t *table.Whole, added []string) (replaced []string) {
	if w.keepsFormat {
		w.separator = t.Separator
		w.mzTab = t.MzTab
	}
	names := slices.Clone(t.Names)
	w.source = slices.Repeat([]int{-1}, len(names))
	for i, name := range added {
		if w.mzTab {
			name = "opt_global_" + name // the only columns that the format lets a tool add
		}
		if at := slices.Index(names, name); at >= 0 {
			w.source[at] = i
			replaced = append(replaced, name)
		} else {
			w.source = append(w.source, i)
			names = append(names, name)
		}
	}
	w.verbatim = replaced == nil && w.separator == t.Separator
	for _, name := range names {
		w.appendField(w.inputField([]byte(name)))
	}
	_ = w.endLine() // out repeats the error
	return replaced
}

// inputField returns a field of the input as the output has it.
func (w *writer) inputField(field []byte) []byte {
	if w.wouldRun(field) {
		return table.Inert(field)
	}
	return field
}

// addedField returns a new cell as the output has it.
func (w *writer) addedField(cell []byte) []byte {
	switch {
	case len(cell) == 0 && w.mzTab:
		return []byte("null")
	case w.separator != '\t':
		return table.Inert(cell)
	default:
		return cell
	}
}

func (w *writer) writeRow(t *table.Whole, added *cells) error {
	row, fields := t.Row()
	column := 0
	if w.verbatim && len(fields) == len(t.Names) && !slices.ContainsFunc(fields, w.wouldRun) {
		w.line = append(append(w.line, row...), w.separator)
		column = len(fields)
	}
	for ; column < len(w.source); column++ {
		switch {
		case w.source[column] >= 0:
			w.appendField(w.addedField(added.at(w.source[column])))
		case column < len(fields):
			w.appendField(w.inputField(fields[column]))
		default:
			w.appendField(nil)
		}
	}
	return w.endLine()
}

// signedValue matches what begins like a formula but is none: a flag, a flank, a number or a list of numbers.
var signedValue = lazyregexp.New(`^[-+](Inf|[\d.,;|]*([eE][-+]?\d+)?([,;|]-?[\d.]+([eE][-+]?\d+)?)*)$`)

// wouldRun reports whether a spreadsheet that opens the output would take a field for a formula.
func (w *writer) wouldRun(field []byte) bool {
	return w.separator != '\t' && len(table.Inert(field)) > len(field) && !signedValue().Match(field)
}

func (w *writer) appendField(field []byte) {
	special := func(c byte) bool {
		return c == w.separator || c == '\n' || c == '\r' || c == '"' && w.separator != '\t'
	}
	if !w.mzTab && (slices.ContainsFunc(field, special) || bytes.HasPrefix(field, []byte{'"'})) {
		w.line = table.AppendQuoted(w.line, field)
	} else {
		w.line = append(w.line, field...)
	}
	w.line = append(w.line, w.separator)
}

func (w *writer) endLine() error {
	w.line[len(w.line)-1] = '\n'
	_, err := w.out.Write(w.line)
	w.line = w.line[:0]
	return err
}
