package table

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// List streams a column of a table, or else the lines of a file without a header.
type List struct {
	*Reader
	// Title is the title of the items' column, and empty if the file has no header.
	Title string
}

// OpenList opens a list. Its items are the column with the first of the titles that the header has.
func OpenList(r io.Reader, file string, titles []string) (*List, error) {
	s, err := Open(r, file)
	if err != nil {
		return nil, err
	}
	h, ok := s.findListHeader(titles)
	if !ok {
		return &List{Reader: &Reader{Source: *s}}, nil
	}
	title := slices.IndexFunc(h.index, func(position int) bool { return position >= 0 })
	h.index = []int{itemColumn: h.index[title]}
	return &List{Title: titles[title], Reader: s.readerBelow(h, []Column{{Name: titles[title]}})}, nil
}

const itemColumn = 0

// Names returns the header of a list that has one.
func (l *List) Names() Names { return l.names }

// Reselect chooses other columns of a list that has a header, before its first row is read. The first of them holds the items.
func (l *List) Reselect(columns []Column) {
	l.index = readHeader(l.text, l.headerLine, l.separator, columns).index
	l.columns = columns
	l.observeDecimalMarks()
}

func (s *Source) findListHeader(titles []string) (h header, found bool) {
	isFirst := true
	for i, line := range s.top() {
		switch {
		case isListComment(line) && !isHashedHeader(line):
			continue
		case line[0] == '>': // a FASTA file, whose descriptions may hold any word
			return header{}, false
		}
		// Only a header of several names may have other lines above it.
		if h := s.bestReading(i, named(titles)); h.found > 0 && (isFirst || h.width > 1) && !h.isExamplePeptide() {
			return h, true
		}
		isFirst = false
	}
	return header{}, false
}

// isHashedHeader reports whether a line is a header whose first name begins with "#", as that of MS-GF+ does.
// Unlike a comment, it has several tabs, or several other separators after a single word.
func isHashedHeader(line []byte) bool { return hashedHeader().Match(line) }

var hashedHeader = lazyregexp.New(`^#\w+ *([,;][^,;]+){3}|^#[^\t]+(\t[^\t]+){3}`)

// isExamplePeptide reports whether the line is PEPTIDE, with perhaps a number or
// a comment beside it. That is everyone's example of a peptide, and not a title.
func (h header) isExamplePeptide() bool {
	return strings.TrimSpace(withoutComment(string(h.text))) == "PEPTIDE" ||
		h.names[0] == "PEPTIDE" && (h.width == 1 || strings.Trim(h.names[1], "0123456789.+-") == "")
}

var separatorLine = lazyregexp.New(`^"?sep=.?"?\s*$`)

func isListComment(line []byte) bool {
	return isBlank(line) || line[0] == '#' || bytes.Contains(line, []byte("sep=")) && separatorLine().Match(line)
}

// Next moves to the next item, past blank rows, comments that begin with "#", and Excel's "sep=" line and row of totals.
func (l *List) Next() bool {
	if l.Title != "" {
		for l.Reader.Next() {
			if l.row[0] != '#' && !l.isTotals() {
				return true
			}
		}
		return false
	}
	for l.err == nil {
		line, ok := l.beginRow()
		l.row = bytes.TrimPrefix(line, []byte(text.BOM))
		if !ok || !isListComment(l.row) && l.Item() != "" {
			return ok
		}
	}
	return false
}

func (l *List) isTotals() bool {
	return (l.Item() == "Total" || string(l.First()) == "Total") && l.IsLast()
}

// Item returns the cell, which may be empty, or the line without its comment and the quotes and empty cells that a spreadsheet adds.
func (l *List) Item() string {
	if l.Title != "" {
		return l.Text(itemColumn)
	}
	item := strings.Trim(strings.TrimSpace(withoutComment(string(text.ToUTF8(l.row)))), ",;\t \x1a")
	if inner, quoted := strings.CutPrefix(item, `"`); quoted && strings.IndexByte(inner, '"') == len(inner)-1 {
		return strings.TrimSpace(strings.TrimSuffix(inner, `"`))
	}
	return item
}

// withoutComment cuts at a "#" after a space, but not inside brackets, where ProForma has it.
func withoutComment(line string) string {
	depth := 0
	for i, c := range line {
		switch {
		case c == '[':
			depth++
		case c == ']':
			depth--
		case c == '#' && depth == 0 && i > 0 && (line[i-1] == ' ' || line[i-1] == '\t'):
			return line[:i]
		}
	}
	return line
}
