package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lists"
)

// Source is an open table whose columns are still to be chosen, so that a
// caller can first see which tool wrote it. Of an mzTab file, the table is the PSM section.
type Source struct {
	// MzTab is true of an mzTab file, and Metadata then has the values of its MTD lines by key.
	MzTab    bool
	Metadata map[string]string

	file  string
	close func()
	lines interface{ Next() ([]byte, error) }
	// ahead holds the lines that were read ahead and are still to be returned, and aheadErr the error that follows them.
	ahead    [][]byte
	aheadErr error
	// line counts the lines that were read.
	line int
	// unended says of a piece, whose lines are all ahead, that the last has no line break.
	unended bool
	// aside gets the lines of an mzTab file that are outside the table.
	aside func(line []byte)
}

// ErrEmpty means that a file has only blank lines.
var ErrEmpty = errors.New("the file is empty")

// Open reads the beginning of r, which is a Parquet file, an .xlsx workbook, search results in XML,
// or text in any compression and encoding that package text reads. file names it in errors.
func Open(r io.Reader, file string) (*Source, error) { return openSource(r, file, func([]byte) {}) }

// Parse opens a table, calls parse with it, and closes it.
func Parse[T any](r io.Reader, file string, parse func(*Source) (T, error)) (result T, err error) {
	s, err := Open(r, file)
	if err != nil {
		return result, err
	}
	defer s.Close()
	return parse(s)
}

func openSource(r io.Reader, file string, aside func([]byte)) (*Source, error) {
	s := &Source{file: file, aside: aside}
	if err := s.decode(r); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	if err := s.seekTable(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// decode makes r the source of lines, whether it is text, Parquet or a workbook.
func (s *Source) decode(r io.Reader) error {
	decoded, err := text.NewReader(r)
	switch binary, isBinary := errors.AsType[*text.Binary](err); {
	case isBinary:
		return s.openBinary(r, binary)
	case err != nil:
		return err
	}
	s.close = decoded.Close
	if err := s.openText(decoded); err != nil {
		s.Close()
		return err
	}
	return nil
}

// seekTable reads ahead the lines among which the header must be.
func (s *Source) seekTable() error {
	switch err := s.readAhead(); {
	case err != nil:
		return err
	case s.aheadErr != nil && !slices.ContainsFunc(s.ahead, isFilled):
		return fmt.Errorf("%s: %w", s.file, ErrEmpty)
	case slices.ContainsFunc(s.top(), isMetadata):
		s.MzTab = true
		return s.seekPSMs()
	}
	return nil
}

// readAhead fills s.ahead with up to sampleLines lines.
func (s *Source) readAhead() error {
	for size := 0; len(s.ahead) < sampleLines && size < maxRow && s.aheadErr == nil; {
		var line []byte
		if line, s.aheadErr = s.lines.Next(); s.aheadErr == nil {
			s.ahead = append(s.ahead, bytes.Clone(line))
			size += len(line)
		}
	}
	if s.aheadErr != nil && !errors.Is(s.aheadErr, io.EOF) {
		return fmt.Errorf("%s:%d: %w", s.file, s.lineInFile(s.line+len(s.ahead)+1), s.aheadErr)
	}
	return nil
}

// File is the name that errors give.
func (s *Source) File() string { return s.file }

// Close frees the decoders. It does not close the underlying reader, and may be called again.
func (s *Source) Close() { s.close() }

// top returns the lines that could be the header.
func (s *Source) top() [][]byte { return s.ahead[:min(len(s.ahead), titleLines)] }

func (s *Source) nextLine() ([]byte, error) {
	s.line++
	switch {
	case len(s.ahead) > 0:
		line := s.ahead[0]
		s.ahead = s.ahead[1:]
		return line, nil
	case s.aheadErr != nil:
		return nil, s.aheadErr
	default:
		return s.lines.Next()
	}
}

// endsInLine reports whether the file ends in the line that was returned last, with no line break after it.
func (s *Source) endsInLine() bool {
	lines, isText := s.lines.(*text.Lines)
	return (s.unended || isText && lines.Unended) && len(s.ahead) == 0
}

// hasTag reports whether a line of an mzTab file is of a kind, such as PSM.
func hasTag(line []byte, tag string) bool {
	return len(line) > len(tag) && line[len(tag)] == '\t' && string(line[:len(tag)]) == tag
}

func isMetadata(line []byte) bool { return hasTag(line, "MTD") }

// seekPSMs makes the header of the PSM section the next line.
func (s *Source) seekPSMs() error {
	s.Metadata = map[string]string{}
	for {
		switch line, err := s.nextLine(); {
		case errors.Is(err, io.EOF):
			return fmt.Errorf("%s: the mzTab file has no PSH line that names the columns of its PSMs", s.file)
		case err != nil:
			return fmt.Errorf("%s:%d: %w", s.file, s.line, err)
		case hasTag(line, "PSH"):
			s.ahead = slices.Insert(s.ahead, 0, bytes.Clone(line))
			s.line--
			return s.readAhead()
		default:
			if fields := bytes.SplitN(line, []byte{'\t'}, 4); isMetadata(line) && len(fields) > 2 {
				s.addMetadata(strings.ToLower(string(trim(fields[1]))), string(text.ToUTF8(Unquote(trim(fields[2])))))
			}
			s.aside(line)
		}
	}
}

// addMetadata keeps every value of the keys that mzTab repeats, one for each column's unit, on a line of its own.
func (s *Source) addMetadata(key, value string) {
	if earlier := s.Metadata[key]; earlier != "" && strings.HasPrefix(key, "colunit") {
		value = earlier + "\n" + value
	}
	s.Metadata[key] = value
}

// Names is the header of a table.
type Names []string

// Has reports whether there is a column. Case, spaces and punctuation do not count.
func (n Names) Has(name string) bool { return n.Position(name) >= 0 }

// HasAll reports whether there is a column for each of the names.
func (n Names) HasAll(names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !n.Has(name) })
}

// Position finds a column, or returns -1. Failing an exact match, case, spaces and punctuation do not count.
func (n Names) Position(name string) int {
	if i := slices.Index(n, name); i >= 0 {
		return i
	}
	key := nameKey(name)
	return slices.IndexFunc(n, func(other string) bool { return nameKey(other) == key })
}

// Header returns the line that has most of the known names, or nothing if no line has any.
func (s *Source) Header(known []string) Names {
	var best header
	for i := range s.top() {
		if h := s.bestReading(i, named(known)); h.found > best.found {
			best = h
		}
		if best.found >= certainHeader {
			break
		}
	}
	return best.names
}

func named(names []string) []Column {
	return lists.Map(names, func(name string) Column { return Column{Name: name} })
}

// Select finds the header, and returns the reader of those columns. Closing either closes both.
func (s *Source) Select(columns []Column) (*Reader, error) {
	h, err := s.findHeader(columns)
	if err != nil {
		return nil, err
	}
	switch lines := s.lines.(type) {
	case *parquetLines:
		lines.keepOnly(h.index)
	case *sheetLines:
		if h.separator == '\t' {
			h.fullWidth = sheetColumns // cells cannot shift, so a note beside the table does no harm
		}
	}
	t := s.readerBelow(h, columns)
	t.observeDecimalMarks()
	return t, nil
}

// readerBelow returns a reader of the rows that follow a header.
func (s *Source) readerBelow(h header, columns []Column) *Reader {
	s.ahead = s.ahead[h.headerLine-s.line:]
	s.line = h.headerLine
	return &Reader{Source: *s, header: h, columns: columns}
}
