package study

import (
	"context"
	"os"

	"github.com/pepfleet/pepfleet/internal/storage"
)

// fileStamp tells the dispatcher's file from another that a worker has under the same path.
type fileStamp struct {
	Path            string
	Folder          bool
	Size, ModifiedS int64
}

func stampFile(path string) fileStamp {
	info, err := os.Stat(path)
	if err != nil {
		// What is not on this machine may be an index on S3, which is a folder.
		return fileStamp{Path: path, Folder: true}
	}
	return fileStamp{Path: path, Folder: info.IsDir(), Size: info.Size(), ModifiedS: info.ModTime().Unix()}
}

// isIn reports whether a worker has that same file below its roots.
func (s fileStamp) isIn(ctx context.Context, roots storage.Roots) bool {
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
