package sources

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// readTable reads a file that holds a table.
func (l Loader) readTable(ctx context.Context, into *Reading, role, path string, parse func(*table.Source) error) error {
	return l.read(ctx, into, role, path, func(in io.Reader) error {
		source, err := table.Open(in, path)
		if err != nil {
			return err
		}
		defer source.Close()
		return parse(source)
	})
}

// read gives a file to parse, and adds it to the inputs with its checksum. It stops when ctx ends.
func (l Loader) read(ctx context.Context, into *Reading, role, path string, parse func(io.Reader) error) error {
	file, err := l.open(ctx, path)
	if err != nil {
		return fmt.Errorf("cannot read the %s file: %w", role, err)
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	sum := sha256.New()
	if err := parse(io.TeeReader(file, sum)); err != nil {
		return err
	}
	// The parser may have left the end of the file unread.
	if _, err := io.Copy(sum, file); err != nil {
		return fmt.Errorf("cannot read the %s file: %w", role, err)
	}
	into.Inputs = append(into.Inputs, Input{Role: role, Path: path, SHA256: hex.EncodeToString(sum.Sum(nil))})
	return nil
}

func (l Loader) open(ctx context.Context, path string) (io.ReadCloser, error) {
	if !l.OnWorker {
		return os.Open(path)
	}
	file, err := l.Roots.OpenFile(ctx, path)
	if err != nil {
		return nil, err
	}
	return storage.Stream(file), nil
}
