package annotate

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// cells holds the new cells of one row, each followed by a tab, so that a row allocates nothing.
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
	data = append(data, '\t')
	c.data = data
	c.bounds = append(c.bounds, len(c.data))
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

func (c *cells) at(i int) []byte { return c.data[c.bounds[i] : c.bounds[i+1]-1] }

// areBare reports whether the cells have nothing that could need quotes in a table with tabs.
func (c *cells) areBare() bool {
	return bytes.Count(c.data, []byte{'\t'}) == len(c.bounds)-1 &&
		bytes.IndexByte(c.data, '"') < 0 && bytes.IndexByte(c.data, '\n') < 0 && bytes.IndexByte(c.data, '\r') < 0
}

// writer writes the input's rows with the new cells.
type writer struct {
	// pending is written to out once it has limit bytes. The writer of a piece has no out.
	pending []byte
	limit   int
	out     io.Writer
	// unfinished, unless it is nil, writes the last pending bytes of a piece to their place.
	unfinished func() error
	// err is the first error of out.
	err error
	// keepsFormat says that the output has the input's separator, and is mzTab if the input is.
	keepsFormat, mzTab bool
	separator          byte
	// verbatim rows can be copied as they were written.
	verbatim bool
	// source has, for each column of the output, the new cell that fills it, or -1.
	source []int
	// own has, for each column of the output, the current table's column of that name, or -1.
	own []int
}

// newWriter takes 0 for the separator of the first table. Several tables become a plain one, even if they are mzTab.
func newWriter(out io.Writer, separator byte, severalTables bool) *writer {
	return &writer{out: out, limit: 256 << 10, keepsFormat: separator == 0 && !severalTables, separator: separator}
}

// errFull stops the rows of a piece until its output has been taken.
var errFull = errors.New("the output of the piece is full")

// fork returns a writer for the pieces of the current table, which holds about limit bytes.
func (w *writer) fork(limit int) *writer {
	return &writer{
		limit: limit, keepsFormat: w.keepsFormat, mzTab: w.mzTab, separator: w.separator,
		verbatim: w.verbatim, source: w.source, own: w.own,
	}
}

// place gives what a fork holds its place in the output. The fork must then finish before it is used again.
func (w *writer) place(fork *writer) error {
	rows := fork.pending
	fork.pending = rows[:0]
	// The header goes out with the first rows, since each write to an archive is packed by itself.
	if len(w.pending) > 0 || len(rows) == 0 || w.err != nil {
		w.pending = append(w.pending, rows...)
		return w.flush()
	}
	fork.unfinished, w.err = parallel.Place(w.out, rows)
	return w.err
}

// finish writes the bytes that were placed last, if that is still to be done. Many forks can do so at once.
func (w *writer) finish() error {
	if w.unfinished != nil {
		w.err, w.unfinished = w.unfinished(), nil
	}
	return w.err
}

func (w *writer) flush() error {
	if w.err == nil && len(w.pending) > 0 {
		_, w.err = w.out.Write(w.pending)
	}
	w.pending = w.pending[:0]
	return w.err
}

func (w *writer) flushIfFull() error {
	switch {
	case len(w.pending) < w.limit:
		return nil
	case w.out == nil:
		return errFull
	default:
		return w.flush()
	}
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
		w.pending = append(append(w.pending, line...), '\n')
		_ = w.flushIfFull() // The next flush repeats the error.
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
	_ = w.endLine() // The next flush repeats the error.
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
	if w.verbatim && len(fields) == len(t.Names) && (w.separator == '\t' || !slices.ContainsFunc(fields, w.wouldRun)) {
		w.pending = append(append(w.pending, row...), w.separator)
		column = len(fields)
		if w.separator == '\t' && !w.mzTab && added.areBare() { // The new cells are then as the output has them.
			w.pending = append(w.pending, added.data...)
			return w.endLine()
		}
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
		w.pending = table.AppendQuoted(w.pending, field)
	} else {
		w.pending = append(w.pending, field...)
	}
	w.pending = append(w.pending, w.separator)
}

func (w *writer) endLine() error {
	w.pending[len(w.pending)-1] = '\n'
	return w.flushIfFull()
}
