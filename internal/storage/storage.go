// Package storage is where bulk data bypasses the broker: a folder or an S3
// prefix that dispatchers and workers share. A location is a path or an s3:// URL.
package storage

import (
	"context"
	"io"
	"time"
)

// Store holds files by name. Names are relative and use slashes. A file that
// is not there gives an error that wraps fs.ErrNotExist.
type Store interface {
	Open(ctx context.Context, name string) (File, error)
	// Create makes the folders on the way, and leaves an existing file as it is until Commit.
	Create(ctx context.Context, name string) (Writer, error)
	// WriteNew makes a small file unless there is one of that name, for which its error wraps fs.ErrExist.
	WriteNew(ctx context.Context, name string, data []byte) error
	// List returns the finished files directly in a folder ("" for the top), by name.
	List(ctx context.Context, folder string) ([]Info, error)
	// RemoveAll removes a file or a folder, if it is there.
	RemoveAll(ctx context.Context, name string) error
	// RemoveUnfinished removes what dead writers have left of the chosen files in the top folder.
	RemoveUnfinished(ctx context.Context, chosen func(name string) bool) error
	io.Closer
}

// Info describes a file.
type Info struct {
	Name     string
	Size     int64
	Modified time.Time
}

// File is open for reading.
type File interface {
	io.ReaderAt
	io.Closer
	Info() Info
	// Range streams part of the file. On S3 that is one request, where each call of ReadAt makes its own.
	// A failure shows when the stream is read.
	Range(offset, length int64) io.ReadCloser
}

// Writer makes a file appear whole or not at all, even after a power cut. Always call Discard; after Commit it does nothing.
type Writer interface {
	io.Writer
	Commit() error
	Discard()
}

// Write stores what write produces.
func Write(ctx context.Context, store Store, name string, write func(io.Writer) error) error {
	w, err := store.Create(ctx, name)
	if err != nil {
		return err
	}
	defer w.Discard()
	if err := write(w); err != nil {
		return err
	}
	return w.Commit()
}

// CreateScratch is Store.Create for a file that is checked before it is used, and made again if it is damaged.
// Its Commit does not wait for the disk.
func CreateScratch(ctx context.Context, store Store, name string) (Writer, error) {
	w, err := store.Create(ctx, name)
	if local, ok := w.(*localWriter); ok {
		local.scratch = true
	}
	return w, err
}

// WriteScratch stores a small file through CreateScratch.
func WriteScratch(ctx context.Context, store Store, name string, data []byte) error {
	w, err := CreateScratch(ctx, store, name)
	if err != nil {
		return err
	}
	defer w.Discard()
	if _, err := w.Write(data); err != nil {
		return err
	}
	return w.Commit()
}

// Stream reads a whole file. Closing the stream closes the file.
func Stream(file File) io.ReadCloser {
	return stream{ReadCloser: file.Range(0, file.Info().Size), file: file}
}

type stream struct {
	io.ReadCloser
	file File
}

func (s stream) Close() error {
	_ = s.ReadCloser.Close()
	return s.file.Close()
}
