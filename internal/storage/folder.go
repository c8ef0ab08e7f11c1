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

// partialSuffix ends the hidden name of a file that is being written.
const partialSuffix = ".partial"

// folder is a Store that no name and no symbolic link can lead out of.
type folder struct{ root *os.Root }

func (f folder) Close() error { return f.root.Close() }

// wrapError says what could not be done to which file. It returns nil for nil.
func (f folder) wrapError(verb, name string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, filepath.Join(f.root.Name(), name), err)
}

func (f folder) Open(_ context.Context, name string) (File, error) {
	// Stat comes first, because opening a pipe would block.
	info, err := f.root.Stat(name)
	if err != nil {
		return nil, f.wrapError("read", name, err)
	}
	if !info.Mode().IsRegular() {
		return nil, f.wrapError("read", name, errors.New("it is not a regular file"))
	}
	file, err := f.root.Open(name)
	if err != nil {
		return nil, f.wrapError("read", name, err)
	}
	return localFile{File: file, info: Info{Name: path.Base(name), Size: info.Size(), Modified: info.ModTime()}}, nil
}

type localFile struct {
	*os.File
	info Info
}

func (f localFile) Info() Info { return f.info }

func (f localFile) Range(offset, length int64) io.ReadCloser {
	return io.NopCloser(io.NewSectionReader(f, offset, length))
}

func (f folder) List(_ context.Context, dir string) (files []Info, err error) {
	entries, err := fs.ReadDir(f.root.FS(), path.Clean(dir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, f.wrapError("list", dir, err)
	}
	for _, entry := range entries {
		_, temporary := finalName(entry.Name())
		if info, err := entry.Info(); err == nil && !entry.IsDir() && !temporary {
			files = append(files, Info{Name: entry.Name(), Size: info.Size(), Modified: info.ModTime()})
		}
	}
	return files, nil
}

func (f folder) RemoveAll(_ context.Context, name string) error {
	return f.wrapError("remove", name, f.root.RemoveAll(name))
}

func (f folder) RemoveUnfinished(ctx context.Context, chosen func(string) bool) error {
	entries, err := fs.ReadDir(f.root.FS(), ".")
	if err != nil {
		return f.wrapError("list", ".", err)
	}
	for _, entry := range entries {
		if name, ok := finalName(entry.Name()); ok && !entry.IsDir() && chosen(name) {
			err = errors.Join(err, f.RemoveAll(ctx, entry.Name()))
		}
	}
	return err
}

// finalName returns the name, or its first 40 characters, that a temporary file gets on Commit.
// It reports false for any file whose name is not of the form .NAME.RANDOM.partial.
func finalName(temporary string) (name string, ok bool) {
	name, hidden := strings.CutPrefix(temporary, ".")
	name, ok = strings.CutSuffix(name, partialSuffix)
	random := path.Ext(name)
	return strings.TrimSuffix(name, random), ok && hidden && len(random) == len(".12345678")
}

func (f folder) Create(_ context.Context, name string) (Writer, error) {
	dir, base := path.Split(name)
	if err := f.root.MkdirAll(path.Clean(dir), 0o777); err != nil {
		return nil, f.wrapError("write", name, err)
	}
	temporary := fmt.Sprintf("%s.%.40s.%.8s%s", dir, base, rand.Text(), partialSuffix)
	file, err := f.root.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, f.wrapError("write", name, err)
	}
	return &localWriter{folder: f, file: file, name: name, temporary: temporary}, nil
}

// localWriter writes to a hidden temporary file, which Commit renames.
type localWriter struct {
	folder
	file            *os.File
	name, temporary string
}

func (w *localWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, w.wrapError("write", w.name, err)
}

func (w *localWriter) Commit() error {
	if err := w.file.Close(); err != nil {
		return w.wrapError("write", w.name, err)
	}
	return w.wrapError("write", w.name, w.root.Rename(w.temporary, w.name))
}

func (w *localWriter) Discard() {
	_ = w.file.Close()
	_ = w.root.Remove(w.temporary)
}
