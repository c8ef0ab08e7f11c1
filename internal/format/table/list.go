package table

import (
	"bytes"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// List streams a column of a table, or else the lines of a file without a header.
type List struct {
	*Reader
	// Title is the one that the column has, and empty for lines.
	Title string
}

// OpenList takes the column with the first of the titles that the header has.
func OpenList(r io.Reader, file string, titles []string) (*List, error) {
	s, err := Open(r, file)
	if err != nil {
		return nil, err
	}
	columns, first := named(titles), true
	for i, line := range s.top() {
		if isListComment(line) {
			continue
		} else if line[0] == '>' {
			break // a FASTA file, whose descriptions may hold any word
		}
		// Only a header of several names may have titles above it.
		if h := bestReading(line, columns); h.found > 0 && (first || h.width > 1) && !h.beginsPeptideList() {
			at := slices.IndexFunc(h.index, func(position int) bool { return position >= 0 })
			h.headerLine, h.index = s.line+i+1, h.index[at:at+1]
			return &List{s.below(h, columns[at:at+1]), titles[at]}, nil
		}
		first = false
	}
	return &List{Reader: &Reader{Source: *s}}, nil
}

// beginsPeptideList knows that PEPTIDE is everyone's example of one, with perhaps a number beside it.
func (h header) beginsPeptideList() bool {
	return h.names[0] == "PEPTIDE" && (h.width == 1 || strings.Trim(h.names[1], "0123456789.+-") == "")
}

var separatorLine = regexp.MustCompile(`^"?sep=.?"?\s*$`)

func isListComment(line []byte) bool {
	return isBlank(line) || line[0] == '#' || bytes.Contains(line, []byte("sep=")) && separatorLine.Match(line)
}

// Next moves to the next item, past blank rows, comments that begin with "#", and Excel's "sep=" line and row of totals.
func (l *List) Next() bool {
	if l.Title != "" {
		for l.Reader.Next() {
			if l.row[0] != '#' && (l.Item() != "Total" && string(l.First()) != "Total" || !l.IsLast()) {
				return true
			}
		}
		return false
	}
	for l.err == nil {
		line, ok := l.beginRow()
		if l.row = bytes.TrimPrefix(line, []byte(text.BOM)); !ok || !isListComment(l.row) && l.Item() != "" {
			return ok
		}
	}
	return false
}

// Item returns the cell, which may be empty, or the line without the quotes and empty cells that a spreadsheet adds.
func (l *List) Item() string {
	if l.Title != "" {
		return l.Text(0)
	}
	item := strings.Trim(strings.TrimSpace(string(text.ToUTF8(l.row))), ",;\t \x1a")
	if inner, quoted := strings.CutPrefix(item, `"`); quoted && strings.IndexByte(inner, '"') == len(inner)-1 {
		return strings.TrimSpace(strings.TrimSuffix(inner, `"`))
	}
	return item
}
