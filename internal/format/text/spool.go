package text

import (
	"fmt"
	"io"
	"os"
)

// RandomAccess returns r if that is a regular file, and otherwise a temporary copy of content, which is all of r.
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
