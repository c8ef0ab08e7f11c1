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
	// NoteTitle is that of the notes, if there are any.
	Title, NoteTitle string
}

// OpenList opens a list. Its items are the column with the first of the titles that
// the header has, and its notes likewise the column with one of noteTitles.
func OpenList(r io.Reader, file string, titles []string, noteTitles ...string) (*List, error) {
	s, err := Open(r, file)
	if err != nil {
		return nil, err
	}
	h, ok := s.findListHeader(titles)
	if !ok {
		return &List{Reader: &Reader{Source: *s}}, nil
	}
	title := slices.IndexFunc(h.index, func(position int) bool { return position >= 0 })
	list := &List{Title: titles[title]}
	h.index = []int{itemColumn: h.index[title], noteColumn: -1}
	if note := slices.IndexFunc(noteTitles, h.names.Has); note >= 0 {
		list.NoteTitle = noteTitles[note]
		h.index[noteColumn] = h.names.Position(list.NoteTitle)
	}
	list.Reader = s.readerBelow(h, []Column{{Name: list.Title}})
	return list, nil
}

// The columns of a list that has a header.
const itemColumn, noteColumn = 0, 1

func (s *Source) findListHeader(titles []string) (h header, found bool) {
	isFirst := true
	for i, line := range s.top() {
		switch {
		case isListComment(line):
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

// Note returns the cell that goes with the item, or nothing.
func (l *List) Note() string {
	if l.Title == "" || IsMissing(l.Bytes(noteColumn)) {
		return ""
	}
	return l.Text(noteColumn)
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
