package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

const (
	// titleLines is how far down a header is looked for.
	titleLines = 100
	// certainHeader is how many known names show beyond doubt that a line is the header.
	certainHeader = 4
)

// header is one line, read with one separator and compared with the wanted columns.
type header struct {
	headerLine int // from 1
	text       []byte
	separator  byte
	names      Names
	// width counts fields up to the last name, and fullWidth all of them.
	width, fullWidth int
	// index has the position of each wanted column, or -1. found counts the distinct positions.
	index []int
	found int
}

// findHeader takes the first line that has all required columns, so titles above it do no harm.
// A header that begins with "#" yields to a later one.
func (s *Source) findHeader(columns []Column) (header, error) {
	// Failing a complete header, the line with most columns tells the user what is missing.
	var complete, closest header
	for i, line := range s.top() {
		h := s.bestReading(i, columns)
		switch isComplete := h.found > 0 && h.missing(columns) == nil; {
		case isComplete && line[0] != '#':
			return h, h.checkRepeats(s.file, columns)
		case isComplete:
			complete = h
		case h.found > closest.found:
			closest = h
		}
	}
	switch missing := closest.missing(columns); {
	case complete.found > 0:
		return complete, complete.checkRepeats(s.file, columns)
	case closest.found == 0:
		return header{}, fmt.Errorf("%s: found no header with the columns %s, %s; is it the right file?",
			s.file, strings.Join(missing, ", "), s.searched())
	case len(missing) == 1:
		return header{}, fmt.Errorf("%s:%d: the column %s is missing; export the table again with it, or rename the one that holds it%s",
			s.file, closest.headerLine, missing[0], suggest.Hint(missing[0], closest.Unused()))
	default:
		return header{}, fmt.Errorf("%s:%d: the columns %s are missing; is it the right file?",
			s.file, closest.headerLine, strings.Join(missing, ", "))
	}
}

// searched says where a header was looked for.
func (s *Source) searched() string {
	if _, isSheet := s.lines.(*sheetLines); isSheet {
		return fmt.Sprintf("in the first %d rows of the first visible sheet that has data", titleLines)
	}
	return fmt.Sprintf("separated by commas, semicolons or tabs, in the first %d lines", titleLines)
}

// bestReading reads the i-th line ahead with the separator that gives most of the wanted columns.
func (s *Source) bestReading(i int, columns []Column) (best header) {
	for _, separator := range []byte("\t,;") {
		h := readHeader(s.ahead[i], s.line+i+1, separator, columns)
		// Punctuation does not count in a name, so an unsplit ",peptide" has that column too. Prefer the reading that splits it.
		if h.found > best.found || h.found == best.found && best.fullWidth == 1 && h.fullWidth > 1 {
			best = h
		}
	}
	return best
}

func readHeader(line []byte, number int, separator byte, columns []Column) header {
	fields, _ := splitQuoted(nil, line, separator)
	h := header{headerLine: number, text: line, separator: separator, fullWidth: len(fields)}
	positions := map[string]int{} // from 1
	for i, field := range fields {
		h.names = append(h.names, string(text.ToUTF8(trim(field))))
		if h.names[i] != "" {
			h.width = i + 1
			positions[nameKey(h.names[i])] = i + 1
		}
	}
	delete(positions, "") // a column without a name is never the one that is wanted
	for _, c := range columns {
		at := positions[nameKey(c.Name)] - 1
		if c.Exact {
			at = slices.Index(h.names, c.Name)
		}
		if at >= 0 && !slices.Contains(h.index, at) {
			h.found++
		}
		h.index = append(h.index, at)
	}
	return h
}

// nameKey reduces a name to its letters and digits, in lower case.
func nameKey(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}

func (h header) missing(columns []Column) (names []string) {
	for i, c := range columns {
		if !c.Optional && (h.index == nil || h.index[i] < 0) {
			names = append(names, c.Name)
		}
	}
	return names
}

// Unused returns the names of the columns that were not asked for.
func (h header) Unused() (names []string) {
	for i, name := range h.names {
		if name != "" && !slices.Contains(h.index, i) {
			names = append(names, name)
		}
	}
	return names
}

// checkRepeats refuses a header in which two columns fit one wanted name.
func (h header) checkRepeats(file string, columns []Column) error {
	for i, c := range columns {
		first := slices.IndexFunc(h.names, func(name string) bool { return nameKey(name) == nameKey(c.Name) })
		if h.index[i] >= 0 && first != h.index[i] && !c.Exact {
			return fmt.Errorf("%s:%d: ambiguous: columns %d (%s) and %d (%s) could both be %s; rename or remove one",
				file, h.headerLine, first+1, h.names[first], h.index[i]+1, h.names[h.index[i]], c.Name)
		}
	}
	return nil
}
