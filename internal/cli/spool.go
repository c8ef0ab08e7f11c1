package cli

import (
	"context"
	"fmt"
	"io"
	"os"
)

// openRereadable opens a file, or "-" for standard input, so that it can be
// read more than once. What is not a regular file is copied to a temporary one.
func openRereadable(ctx context.Context, path string) (in *io.SectionReader, release func(), err error) {
	source := os.Stdin
	if path != "-" {
		if source, err = os.Open(path); err != nil {
			return nil, nil, err
		}
		if info, err := source.Stat(); err == nil && info.Mode().IsRegular() {
			return io.NewSectionReader(source, 0, info.Size()), func() { source.Close() }, nil
		}
		defer source.Close()
	}
	spool, err := os.CreateTemp("", "pepfleet-table-")
	if err != nil {
		return nil, nil, fmt.Errorf("cannot keep a copy of the input: %w", err)
	}
	release = func() {
		spool.Close()
		os.Remove(spool.Name())
	}
	// A read from a pipe cannot be interrupted, so a signal does not wait for it.
	var size int64
	copied := make(chan error, 1)
	go func() {
		var err error
		size, err = io.Copy(spool, struct{ io.Reader }{source})
		copied <- err
	}()
	select {
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		release()
		return nil, nil, err
	}
	return io.NewSectionReader(spool, 0, size), release, nil
}
