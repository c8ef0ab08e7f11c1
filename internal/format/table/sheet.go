package table

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// The size of a sheet in Excel.
const sheetRows, sheetColumns = 1 << 20, 1 << 14

const maxRowXML = 4 << 20

// sheetLines gives a line for each row of a sheet, so that errors have the numbers that the user sees.
type sheetLines struct {
	decoder *xml.Decoder
	// budget bounds the XML of one row, and so the memory.
	budget *io.LimitedReader
	texts  []string
	// line holds the row numbered held; given counts the lines that were returned.
	line        []byte
	held, given int
	// width counts the cells of the widest row, since a sheet leaves out empty ones.
	width int
}

type sheetRow struct {
	Number int         `xml:"r,attr"`
	Cells  []sheetCell `xml:"c"`
}

type sheetCell struct {
	Place   string   `xml:"r,attr"`
	Type    string   `xml:"t,attr"`
	Value   string   `xml:"v"`
	Formula string   `xml:"f"`
	Inline  richText `xml:"is"`
}

func (w *workbook) openSheet(name string) (*sheetLines, error) {
	r, err := w.open(name)
	budget := &io.LimitedReader{R: r}
	return &sheetLines{decoder: xml.NewDecoder(budget), budget: budget, texts: w.texts}, err
}

func (s *sheetLines) Next() ([]byte, error) {
	if s.given == s.held {
		if err := s.readRow(); s.budget.N == 0 {
			return nil, fmt.Errorf("the row takes over %d MB of the workbook", maxRowXML>>20)
		} else if err != nil {
			return nil, err
		}
	}
	if s.given++; s.given < s.held {
		return nil, nil
	}
	return s.line, nil
}

func (s *sheetLines) readRow() error {
	for {
		s.budget.N = maxRowXML
		token, err := s.decoder.Token()
		if errors.Is(err, io.EOF) {
			return io.EOF
		} else if err != nil {
			return damaged(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "row" {
			row := sheetRow{Number: s.held + 1}
			if err := s.decoder.DecodeElement(&row, &start); err != nil {
				return damaged(err)
			}
			return s.hold(row)
		}
	}
}

func (s *sheetLines) hold(row sheetRow) error {
	if row.Number <= s.held || row.Number > sheetRows {
		return damaged(fmt.Errorf("row %d follows row %d", row.Number, s.held))
	}
	s.line, s.held = s.line[:0], row.Number
	column, filled := 0, 0
	for _, cell := range row.Cells {
		previous := column
		if column++; cell.Place != "" {
			column = columnOf(cell.Place)
		}
		text, ok := cell.text(s.texts)
		switch {
		case !ok || column <= previous || column > sheetColumns:
			return damaged(fmt.Errorf("cell %.20s of row %d makes no sense", cell.Place, row.Number))
		case len(s.line)+len(text) > maxRow:
			return errLongRow
		case len(text) > 0:
			s.line, filled = appendField(appendTabs(s.line, column-max(filled, 1)), text), column
		}
	}
	if s.width = max(s.width, filled); filled > 0 {
		s.line = appendTabs(s.line, s.width-filled)
	}
	return nil
}

func appendTabs(line []byte, n int) []byte { return append(line, bytes.Repeat([]byte{'\t'}, n)...) }

// columnOf returns 28 for AB7.
func columnOf(place string) (column int) {
	for _, letter := range strings.TrimRight(place, "0123456789") {
		column = min(26*column+int(letter-'A')+1, sheetColumns+1)
	}
	return column
}

// text is the value that was saved, in all its digits, however the sheet shows it.
func (c sheetCell) text(shared []string) (text []byte, ok bool) {
	switch {
	case c.Type == "inlineStr":
		return []byte(c.Inline.String()), true
	case c.Value == "" && c.Formula != "" && c.Type != "str":
		return []byte("=" + c.Formula), true // never calculated, which is not the same as empty
	case c.Value == "":
		return nil, true
	case c.Type == "s":
		i, err := strconv.Atoi(c.Value)
		if err != nil || i < 0 || i >= len(shared) {
			return nil, false
		}
		return []byte(shared[i]), true
	case c.Type == "b":
		return bytes.ToUpper(strconv.AppendBool(nil, c.Value == "1")), true
	}
	if x, err := strconv.ParseFloat(c.Value, 64); err == nil && (c.Type == "" || c.Type == "n") {
		return appendShortest(nil, x, 64), true
	}
	return []byte(c.Value), true
}
