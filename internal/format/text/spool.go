package text

import (
	"fmt"
	"io"
	"os"
)

// RandomAccess makes all of r readable at any offset. A regular file is used as it is. Anything else
// is copied to a temporary file from content, which must yield r from its first byte.
func RandomAccess(r, content io.Reader) (whole *io.SectionReader, release func(), err error) {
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
		return nil, nil, fmt.Errorf("cannot keep a copy of the input: %w", err)
	}
	// Unix lets an open file be removed, and then not even a killed process leaves it behind.
	stillExists := os.Remove(spool.Name()) != nil
	release = func() {
		spool.Close()
		if stillExists {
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
