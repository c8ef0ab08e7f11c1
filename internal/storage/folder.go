package storage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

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
		_, temporary := output.FinalName(entry.Name())
		if info, err := entry.Info(); err == nil && !entry.IsDir() && !temporary {
			files = append(files, Info{Name: entry.Name(), Size: info.Size(), Modified: info.ModTime()})
		}
	}
	return files, nil
}

func (f folder) RemoveAll(_ context.Context, name string) error {
	// Freeing the cached pages of large files is work that all cores can share. The last call reports what is still there.
	if info, err := f.root.Lstat(name); err == nil && info.IsDir() {
		entries, _ := fs.ReadDir(f.root.FS(), path.Clean(name))
		parallel.Each(len(entries), func(i int) { _ = f.root.Remove(path.Join(name, entries[i].Name())) })
	}
	return f.wrapError("remove", name, f.root.RemoveAll(name))
}

func (f folder) RemoveUnfinished(ctx context.Context, chosen func(string) bool) error {
	entries, err := fs.ReadDir(f.root.FS(), ".")
	if err != nil {
		return f.wrapError("list", ".", err)
	}
	for _, entry := range entries {
		if name, ok := output.FinalName(entry.Name()); ok && !entry.IsDir() && chosen(name) {
			err = errors.Join(err, f.RemoveAll(ctx, entry.Name()))
		}
	}
	return err
}

func (f folder) Create(_ context.Context, name string) (Writer, error) {
	dir, base := path.Split(name)
	if err := f.root.MkdirAll(path.Clean(dir), 0o777); err != nil {
		return nil, f.wrapError("write", name, err)
	}
	temporary := dir + output.PartialName(base)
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
	// scratch says that Commit need not wait for the disk.
	scratch bool
}

func (w *localWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, w.wrapError("write", w.name, err)
}

func (w *localWriter) Commit() error { return w.wrapError("write", w.name, w.commit()) }

func (w *localWriter) commit() error {
	if !w.scratch {
		if err := output.Sync(w.file); err != nil {
			return err
		}
	}
	if err := w.file.Close(); err != nil {
		return err
	}
	if err := w.root.Rename(w.temporary, w.name); err != nil || w.scratch {
		return err
	}
	return output.SyncFolder(filepath.Join(w.root.Name(), path.Dir(w.name)))
}

func (w *localWriter) Discard() {
	_ = w.file.Close()
	_ = w.root.Remove(w.temporary)
}
