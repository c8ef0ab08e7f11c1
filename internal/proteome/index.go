package proteome

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/recipe"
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

// Conceal returns what stands for a text in a manifest, which is published.
func Conceal(text string) string { return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text))) }

// Published returns settings as an index stores them: plugins' options are concealed, since one may be a key.
func Published(settings pepindex.Settings) pepindex.Settings {
	settings.Recipe = settings.WithEnzymes(func(e *recipe.Enzyme) {
		if e.Plugin != nil {
			shown := *e.Plugin
			shown.Options = maps.Clone(shown.Options)
			for name, value := range shown.Options {
				shown.Options[name] = Conceal(value)
			}
			e.Plugin = &shown
		}
	})
	return settings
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
