package storage

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// partial ends the hidden name of a file that is being written.
const partial = ".partial"

// folder is a Store that no name and no symbolic link can lead out of.
type folder struct{ root *os.Root }

func (f folder) Close() error { return f.root.Close() }

func (f folder) describe(verb, name string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, filepath.Join(f.root.Name(), name), err)
}

func (f folder) Open(_ context.Context, name string) (File, error) {
	// Asked first, because opening a pipe would block.
	info, err := f.root.Stat(name)
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("it is not a regular file")
	}
	if err != nil {
		return nil, f.describe("read", name, err)
	}
	file, err := f.root.Open(name)
	if err != nil {
		return nil, f.describe("read", name, err)
	}
	return localFile{file, Info{path.Base(name), info.Size(), info.ModTime()}}, nil
}

type localFile struct {
	*os.File
	info Info
}

func (f localFile) Info() Info { return f.info }

func (f localFile) Range(offset, length int64) (io.ReadCloser, error) {
	return io.NopCloser(io.NewSectionReader(f, offset, length)), nil
}

func (f folder) List(_ context.Context, dir string) (files []Info, err error) {
	entries, err := fs.ReadDir(f.root.FS(), path.Clean(dir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, f.describe("list", dir, err)
	}
	for _, entry := range entries {
		_, temporary := unfinished(entry.Name())
		if info, err := entry.Info(); err == nil && !entry.IsDir() && !temporary {
			files = append(files, Info{entry.Name(), info.Size(), info.ModTime()})
		}
	}
	return files, nil
}

func (f folder) RemoveAll(_ context.Context, name string) error {
	return f.describe("remove", name, f.root.RemoveAll(name))
}

func (f folder) RemoveUnfinished(ctx context.Context, chosen func(string) bool) error {
	entries, err := fs.ReadDir(f.root.FS(), ".")
	if err != nil {
		return f.describe("list", ".", err)
	}
	for _, entry := range entries {
		if name, ok := unfinished(entry.Name()); ok && !entry.IsDir() && chosen(name) {
			err = errors.Join(err, f.RemoveAll(ctx, entry.Name()))
		}
	}
	return err
}

// unfinished returns the name, or its first 40 characters, that a temporary file is to get.
func unfinished(temporary string) (name string, ok bool) {
	name, hidden := strings.CutPrefix(temporary, ".")
	name, ok = strings.CutSuffix(name, partial)
	random := path.Ext(name)
	return strings.TrimSuffix(name, random), ok && hidden && len(random) == len(".12345678")
}

func (f folder) Create(_ context.Context, name string) (Writer, error) {
	dir, base := path.Split(name)
	w := &localWriter{folder: f, name: name, temporary: fmt.Sprintf("%s.%.40s.%.8s%s", dir, base, rand.Text(), partial)}
	err := f.root.MkdirAll(path.Clean(dir), 0o777)
	if err == nil {
		w.file, err = f.root.OpenFile(w.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err != nil {
		return nil, f.describe("write", name, err)
	}
	return w, nil
}

type localWriter struct {
	folder
	file            *os.File
	name, temporary string
}

func (w *localWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, w.describe("write", w.name, err)
}

func (w *localWriter) Commit() error {
	err := w.file.Close()
	if err == nil {
		err = w.root.Rename(w.temporary, w.name)
	}
	return w.describe("write", w.name, err)
}

func (w *localWriter) Discard() {
	_ = w.file.Close()
	_ = w.root.Remove(w.temporary)
}
