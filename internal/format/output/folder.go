package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"
)

// WriteFolder writes files concurrently, and gives them their names only when all are whole.
// The file named by last is removed first and committed last, so that it never stands beside
// a mixture of old and new files. A folder that it made is removed again if it fails.
func WriteFolder(dir string, contents map[string]func(io.Writer) error, last string) (err error) {
	if _, statErr := os.Stat(dir); errors.Is(statErr, fs.ErrNotExist) {
		defer func() {
			if err != nil {
				_ = os.Remove(dir)
			}
		}()
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the output folder: %w", err)
	}
	files := map[string]*File{}
	for name := range contents {
		if files[name], err = Create(filepath.Join(dir, name)); err != nil {
			return err
		}
		defer files[name].Discard()
	}
	var writers errgroup.Group
	for name, write := range contents {
		writers.Go(func() error { return write(files[name]) })
	}
	if err := writers.Wait(); err != nil {
		return err
	}
	if err := os.Remove(filepath.Join(dir, last)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	lastFile := files[last]
	delete(files, last)
	for _, file := range files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return lastFile.Commit()
}
