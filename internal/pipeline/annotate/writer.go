package annotate

import (
	"bufio"
	"bytes"
	"regexp"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// cells are those that one row gains.
type cells struct {
	data []byte
	ends []int
}

func (c *cells) reset()           { c.data, c.ends = c.data[:0], append(c.ends[:0], 0) }
func (c *cells) end(data []byte)  { c.data, c.ends = data, append(c.ends, len(data)) }
func (c *cells) text(text string) { c.end(append(c.data, text...)) }
func (c *cells) number(n int)     { c.end(strconv.AppendInt(c.data, int64(n), 10)) }
func (c *cells) at(i int) []byte  { return c.data[c.ends[i]:c.ends[i+1]] }

func (c *cells) residue(r byte) {
	if r != 0 {
		c.data = append(c.data, r)
	}
	c.end(c.data)
}

// writer writes the input's rows with the new cells.
type writer struct {
	out       *bufio.Writer
	separator byte
	mzTab     bool
	// verbatim rows can be copied as they were written.
	verbatim bool
	// width counts the input's columns.
	width int
	// source has, for each column of the output, the new cell that fills it, or -1.
	source []int
	line   []byte
}

// newWriter writes the header. A new column takes the place of one of the same name, which is then in replaced.
func newWriter(out *bufio.Writer, t *table.Whole, separator byte, added []string) (w *writer, replaced []string) {
	names := slices.Clone(t.Names())
	w = &writer{out: out, separator: separator, width: len(names), source: slices.Repeat([]int{-1}, len(names))}
	if separator == 0 {
		w.separator, w.mzTab = t.Separator(), t.MzTab
	}
	for i, name := range added {
		if w.mzTab {
			name = "opt_global_" + name // the only columns that the format lets a tool add
		}
		if at := slices.Index(names, name); at >= 0 {
			w.source[at], replaced = i, append(replaced, name)
		} else {
			names, w.source = append(names, name), append(w.source, i)
		}
	}
	w.verbatim = replaced == nil && w.separator == t.Separator()
	for _, name := range names {
		w.appendField(w.kept([]byte(name)))
	}
	_ = w.endLine() // out repeats the error
	return w, replaced
}

// signedValue is what begins like a formula but is none: a flag, a flank, a number or a list of numbers.
var signedValue = regexp.MustCompile(`^[-+](Inf|[\d.,;|]*([eE][-+]?\d+)?([,;|]-?[\d.]+([eE][-+]?\d+)?)*)$`)

// wouldRun reports whether a spreadsheet that opens the output would take a field for a formula.
func (w *writer) wouldRun(field []byte) bool {
	return w.separator != '\t' && len(table.Inert(field)) > len(field) && !signedValue.Match(field)
}

// kept returns a field of the input as the output has it.
func (w *writer) kept(field []byte) []byte {
	if w.wouldRun(field) {
		return table.Inert(field)
	}
	return field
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

func (w *writer) write(t *table.Whole, added *cells) error {
	row, fields := t.Row()
	column := 0
	if w.verbatim && len(fields) == w.width && !slices.ContainsFunc(fields, w.wouldRun) {
		w.line, column = append(append(w.line, row...), w.separator), w.width
	}
	for ; column < len(w.source); column++ {
		var field []byte
		if i := w.source[column]; i >= 0 {
			if field = added.at(i); len(field) == 0 && w.mzTab {
				field = []byte("null")
			} else if w.separator != '\t' {
				field = table.Inert(field)
			}
		} else if column < len(fields) {
			field = w.kept(fields[column])
		}
		w.appendField(field)
	}
	return w.endLine()
}
