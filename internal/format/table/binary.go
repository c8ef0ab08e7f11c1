package table

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// Parquet and .xlsx tables are turned into lines of tab-separated text, so
// that one reader finds headers, parses numbers and words errors for all.

var errLongRow = fmt.Errorf("the row is over %d MB long", maxRow>>20)

// openBinary takes the file that text.NewReader began to read from r.
func (s *Source) openBinary(r io.Reader, file *text.Binary) error {
	whole, release, err := randomAccess(r, file.Content)
	if err != nil {
		return fmt.Errorf("cannot keep a copy of the input: %w", err)
	}
	if s.close = release; file.Format == text.Parquet {
		s.lines, err = openParquet(whole)
	} else {
		s.lines, err = openWorkbook(whole)
	}
	if err != nil {
		release()
	}
	return err
}

// randomAccess is needed since both formats have their contents listed at the
// end. Unless r is a regular file, its content is copied to a temporary one.
func randomAccess(r, content io.Reader) (whole *io.SectionReader, release func(), err error) {
	switch r := r.(type) {
	case *io.SectionReader:
		return r, func() {}, nil
	case *os.File:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			return io.NewSectionReader(r, 0, info.Size()), func() {}, nil
		}
	}
	spool, err := os.CreateTemp("", "pepfleet-table-")
	if err != nil {
		return nil, nil, err
	}
	// Where an open file can lose its name, not even a killed process leaves it behind.
	named := os.Remove(spool.Name()) != nil
	release = func() {
		if spool.Close(); named {
			os.Remove(spool.Name())
		}
	}
	size, err := io.Copy(spool, content)
	if err != nil {
		release()
		return nil, nil, err
	}
	return io.NewSectionReader(spool, 0, size), release, nil
}

// checkInflation refuses a decompression bomb. Real tables shrink some tens of times at most.
func checkInflation(part string, packed, unpacked uint64) error {
	const harmless, mostTimes = 32 << 20, 200
	if unpacked > harmless && unpacked/mostTimes > packed {
		return fmt.Errorf("%s would unpack to %d MB, over %d times its size; if the file is sound, save it as text", part, unpacked>>20, mostTimes)
	}
	return nil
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
