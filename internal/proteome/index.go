package proteome

import (
	"context"
	"fmt"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// OpenIndex opens a peptide index at or below one of the roots. It is read until ctx ends.
func OpenIndex(ctx context.Context, roots storage.Roots, location string) (*pepindex.Reader, error) {
	store, err := roots.Open(ctx, location)
	if err != nil {
		return nil, err
	}
	return pepindex.NewReader(indexFolder{ctx, store}, location)
}

// OpenOwnIndex opens an index that the user has named.
func OpenOwnIndex(ctx context.Context, location string) (*pepindex.Reader, error) {
	if info, err := os.Stat(location); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file, but an index is a folder; \"pepfleet index build\" makes one", location)
	}
	return OpenIndex(ctx, storage.Roots{location}, location)
}

// indexFolder lets package pepindex, which knows nothing of storage, read from a store.
type indexFolder struct {
	ctx context.Context
	storage.Store
}

func (f indexFolder) Open(name string) (pepindex.File, int64, error) {
	file, err := f.Store.Open(f.ctx, name)
	if err != nil {
		return nil, 0, err
	}
	return file, file.Info().Size, nil
}
