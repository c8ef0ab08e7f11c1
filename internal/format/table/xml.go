package table

import (
	"bufio"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/psmxml"
	"github.com/pepfleet/pepfleet/internal/format/text"
)

// openText makes r the source of lines. Search results in XML are turned into lines of a table, as Parquet is.
func (s *Source) openText(r io.Reader) error {
	buffered := bufio.NewReaderSize(r, psmxml.HeadSize)
	head, _ := buffered.Peek(psmxml.HeadSize) // an error comes again after these bytes
	if !psmxml.IsXML(head) {
		s.lines = text.NewLines(buffered, maxRow)
		return nil
	}
	results, err := psmxml.Open(buffered, s.file)
	if err != nil {
		return err
	}
	s.lines = results
	return nil
}

// lineInFile returns where a line of the table stands in the file, which for XML is another line.
func (s *Source) lineInFile(line int) int {
	if results, ok := s.lines.(*psmxml.Table); ok {
		return results.LineInXML(line)
	}
	return line
}
