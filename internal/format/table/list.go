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
	// Title is the one that the column has, and empty for lines. NoteTitle is that of the notes, if there are any.
	Title, NoteTitle string
}

// OpenList takes the column with the first of the titles that the header has, and likewise a Note from one of noteTitles.
func OpenList(r io.Reader, file string, titles []string, noteTitles ...string) (*List, error) {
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
			h.headerLine, h.index = s.line+i+1, []int{h.index[at], -1}
			list := &List{Title: titles[at]}
			if note := slices.IndexFunc(noteTitles, h.names.Has); note >= 0 {
				h.index[1], list.NoteTitle = h.names.position(noteTitles[note]), noteTitles[note]
			}
			list.Reader = s.below(h, columns[at:at+1])
			return list, nil
		}
		first = false
	}
	return &List{Reader: &Reader{Source: *s}}, nil
}

// beginsPeptideList knows that PEPTIDE is everyone's example of one, with perhaps a number or a comment beside it.
func (h header) beginsPeptideList() bool {
	return strings.TrimSpace(withoutComment(string(h.text))) == "PEPTIDE" || h.names[0] == "PEPTIDE" && (h.width == 1 || strings.Trim(h.names[1], "0123456789.+-") == "")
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

// Note returns the cell that goes with the item, or nothing.
func (l *List) Note() string {
	if l.Title == "" || IsMissing(l.Bytes(1)) {
		return ""
	}
	return l.Text(1)
}

// Item returns the cell, which may be empty, or the line without its comment and the quotes and empty cells that a spreadsheet adds.
func (l *List) Item() string {
	if l.Title != "" {
		return l.Text(0)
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
