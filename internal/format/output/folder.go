package output

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Files has, by the name of each file of a folder, the function that writes it.
type Files map[string]func(io.Writer) error

// RecordChecksums has each file's SHA-256 taken as the file is written. The function that it returns waits for all of them.
func (f Files) RecordChecksums() (wait func() map[string]string) {
	var (
		mu      sync.Mutex
		pending sync.WaitGroup
	)
	checksums := map[string]string{}
	pending.Add(len(f))
	for name, write := range f {
		f[name] = func(w io.Writer) error {
			defer pending.Done()
			sum := sha256.New()
			err := write(io.MultiWriter(w, sum))
			mu.Lock()
			defer mu.Unlock()
			checksums[name] = hex.EncodeToString(sum.Sum(nil))
			return err
		}
	}
	return func() map[string]string {
		pending.Wait()
		return checksums
	}
}

// WriteFolder writes files concurrently, and gives them their names only when all are whole and on the disk.
// The file named by last is removed first and committed last, so that it never stands beside
// a mixture of old and new files. A folder that it made is removed again if it fails.
//
// It replaces whatever has those names. A command's output folder is written through package outdir, which does not.
func WriteFolder(dir string, contents Files, last string) (err error) {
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
		if files[name], err = begin(filepath.Join(dir, name)); err != nil {
			return err
		}
		defer files[name].Discard()
	}
	var writers errgroup.Group
	for name, write := range contents {
		writers.Go(func() error {
			if err := write(files[name]); err != nil {
				return err
			}
			return files[name].sync()
		})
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
	if err := SyncFolder(dir); err != nil {
		return err
	}
	if err := lastFile.Commit(); err != nil {
		return err
	}
	return SyncFolder(dir)
}

// Move gives a file another name, and the permissions of the file that it replaces.
// It copies the file if the name is a symbolic link, or lies on another disk.
func Move(from, to string) error {
	old, err := os.Lstat(to)
	isLink := err == nil && old.Mode().Type() == fs.ModeSymlink
	if err == nil && !isLink {
		_ = os.Chmod(from, old.Mode().Perm()) // some network file systems have no modes
	}
	if !isLink && os.Rename(from, to) == nil {
		return nil
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := WriteFile(to, data); err != nil {
		return err
	}
	return os.Remove(from)
}
