package annotate

import (
	"bufio"
	"bytes"
	"cmp"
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
func (c *cells) fill(loc locator, p place, met *methionines) {
	c.reset()
	loc.addCells(c, p)
	c.text(p.typeName(met))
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
	// own has, for each column of the output, the current table's column of that name, or -1.
	own  []int
	line []byte
}

// newWriter takes 0 for the separator of the first table. Several tables become a plain one, even if they are mzTab.
func newWriter(out io.Writer, separator byte, severalTables bool) *writer {
	return &writer{out: bufio.NewWriterSize(out, 256<<10), keepsFormat: separator == 0 && !severalTables, separator: separator}
}

// mergeNames adds to the columns of earlier tables those that only a further one has, and says where each of its own went.
// A name that it has twice takes two columns.
func mergeNames(earlier, further []string) (merged []string, places []int) {
	merged = slices.Clone(earlier)
	free := map[string][]int{}
	for i, name := range earlier {
		free[name] = append(free[name], i)
	}
	for _, name := range further {
		if len(free[name]) == 0 {
			free[name] = append(free[name], len(merged))
			merged = append(merged, name)
		}
		places = append(places, free[name][0])
		free[name] = free[name][1:]
	}
	return merged, places
}

// begin prepares for the rows of a table, and writes the header before the first table. names are the columns of all tables.
// It returns those that the header has replaced.
func (w *writer) begin(t *table.Whole, names, added []string) (replaced []string) {
	if w.source == nil {
		replaced = w.writeHeader(t, names, added)
	}
	_, places := mergeNames(names, t.Names)
	w.own = slices.Repeat([]int{-1}, len(w.source))
	for column, place := range places {
		w.own[place] = column
	}
	replacesNone := len(w.source) == len(names)+len(added)
	w.verbatim = replacesNone && w.separator == t.Separator && slices.Equal(t.Names, names)
	return replaced
}

// writeAside copies a line of an mzTab file that is outside the table, unless the output is a plain table.
func (w *writer) writeAside(line []byte) {
	if w.keepsFormat {
		_, _ = fmt.Fprintf(w.out, "%s\n", line) // out repeats the error
	}
}

// writeHeader writes the input's names and the added ones. An added column takes
// the place of one of the same name, and the names of all such are returned.
func (w *writer) writeHeader(t *table.Whole, names, added []string) (replaced []string) {
	w.separator = cmp.Or(w.separator, t.Separator)
	w.mzTab = w.keepsFormat && t.MzTab
	names = slices.Clone(names)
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
		case w.own[column] >= 0 && w.own[column] < len(fields):
			w.appendField(w.inputField(fields[w.own[column]]))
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
