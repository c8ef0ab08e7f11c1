package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// The size of a sheet in Excel.
const sheetRows, sheetColumns = 1 << 20, 1 << 14

// sheetLines gives a line for each row of a sheet, so that errors have the numbers that the user sees.
type sheetLines struct {
	rows  *text.Elements
	texts []string
	// line is the row that was read last, and held its number. given counts the lines that were returned.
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
	r, err := w.open(name, math.MaxUint64) // a sheet is streamed, so it may be of any size
	return &sheetLines{rows: text.NewElements(r, "row"), texts: w.texts}, err
}

func (s *sheetLines) Next() ([]byte, error) {
	if s.given == s.held {
		if err := s.readRow(); err != nil {
			return nil, err
		}
	}
	s.given++
	if s.given < s.held {
		return nil, nil // the sheet leaves out an empty row
	}
	return s.line, nil
}

func (s *sheetLines) readRow() error {
	row := sheetRow{Number: s.held + 1}
	switch err := s.rows.Next(&row); {
	case errors.Is(err, io.EOF), errors.Is(err, text.ErrLongElement):
		return err
	case err != nil:
		return damaged(err)
	case row.Number <= s.held || row.Number > sheetRows:
		return damaged(fmt.Errorf("row %d follows row %d", row.Number, s.held))
	}
	s.held = row.Number
	return s.joinCells(row.Cells)
}

// joinCells makes s.line of the cells of a row, with tabs for those that the sheet leaves out.
func (s *sheetLines) joinCells(cells []sheetCell) error {
	s.line = s.line[:0]
	previous, lastFilled := 0, 0 // columns, from 1
	for _, cell := range cells {
		column := previous + 1
		if cell.Place != "" {
			column = columnOf(cell.Place)
		}
		value, ok := cell.text(s.texts)
		value = bytes.TrimRight(value, "\r\n") // pasting a line into a cell leaves its end there
		switch {
		case !ok || column <= previous || column > sheetColumns:
			return damaged(fmt.Errorf("cell %.20s of row %d makes no sense", cell.Place, s.held))
		case len(s.line)+len(value) > maxRow:
			return errLongRow
		case len(value) > 0:
			s.line = appendField(appendTabs(s.line, column-max(lastFilled, 1)), value)
			lastFilled = column
		}
		previous = column
	}
	if lastFilled > 0 {
		s.width = max(s.width, lastFilled)
		s.line = appendTabs(s.line, s.width-lastFilled)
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
	return []byte(unescape(c.Value)), true
}
