package table

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// Parquet and .xlsx tables are turned into lines of tab-separated text, so
// that one reader finds headers, parses numbers and words errors for all.

var errLongRow = fmt.Errorf("the row is over %d MB long", maxRow>>20)

// openBinary opens a Parquet file or a workbook, which text.NewReader began to read from r.
func (s *Source) openBinary(r io.Reader, file *text.Binary) (err error) {
	var whole *io.SectionReader
	// Both formats list their contents at the end.
	switch whole, s.close, err = text.RandomAccess(r, file.Content); {
	case err != nil:
		return err
	case file.Format == text.Parquet:
		s.lines, err = openParquet(whole)
	default:
		s.lines, err = openWorkbook(whole)
	}
	if err != nil {
		s.Close()
	}
	return err
}

func appendField(line, field []byte) []byte {
	if bytes.ContainsAny(field, "\t\n\r\"") {
		return AppendQuoted(line, field)
	}
	return append(line, field...)
}

// appendShortest appends the fewest digits that give the number back.
func appendShortest(dst []byte, x float64, bits int) []byte {
	if size := math.Abs(x); size != 0 && size < 1e-5 || size >= 1e21 {
		return strconv.AppendFloat(dst, x, 'e', -1, bits)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, bits)
}
