package study

import (
	"context"
	"os"

	"github.com/pepfleet/pepfleet/internal/storage"
)

// stamp tells the dispatcher's file from another that a worker has under the same path.
type stamp struct {
	Path            string
	Folder          bool
	Size, ModifiedS int64
}

func stamps(paths []string) (all []stamp) {
	for _, path := range paths {
		s := stamp{Path: path, Folder: true} // as an index on S3 is
		if info, err := os.Stat(path); err == nil {
			s = stamp{path, info.IsDir(), info.Size(), info.ModTime().Unix()}
		}
		all = append(all, s)
	}
	return all
}

func (s stamp) isIn(ctx context.Context, roots storage.Roots) bool {
	if s.Folder {
		store, err := roots.Open(ctx, s.Path)
		return err == nil && store.Close() == nil
	}
	file, err := roots.OpenFile(ctx, s.Path)
	if err != nil {
		return false
	}
	defer file.Close()
	return file.Info().Size == s.Size && file.Info().Modified.Unix() == s.ModifiedS
}
