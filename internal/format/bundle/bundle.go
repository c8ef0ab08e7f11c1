// Package bundle keeps files and tables together in a zip file, with the same bytes for the same content.
package bundle

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/parquet-go/parquet-go"

	"github.com/pepfleet/pepfleet/internal/format/parquet/guard"
)

// Write adds a file to a zip file, uncompressed and without a date.
func Write(archive *zip.Writer, name string, write func(io.Writer) error) error {
	entry, err := archive.CreateHeader(&zip.FileHeader{Name: name})
	if err != nil {
		return err
	}
	return write(entry)
}

const (
	batchRows = 1024
	// These bound the writer's memory: the rows of a row group, and the buffer of each column.
	groupRows = 1 << 13
	pageBytes = 64 << 10
)

// WriteRows adds a table to a zip file, as NAME.parquet.
func WriteRows[T any](archive *zip.Writer, name string, rows iter.Seq[T]) error {
	return Write(archive, name+".parquet", func(w io.Writer) error { return writeParquet(w, rows) })
}

func writeParquet[T any](entry io.Writer, rows iter.Seq[T]) error {
	w := parquet.NewGenericWriter[T](entry,
		parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(groupRows),
		parquet.PageBufferSize(pageBytes),
		parquet.CreatedBy("pepfleet", "", ""),
	)
	batch := make([]T, 0, batchRows)
	for row := range rows {
		batch = append(batch, row)
		if len(batch) == batchRows {
			if _, err := w.Write(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	_, err := w.Write(batch)
	return cmp.Or(err, w.Close())
}

// ReadRows calls take for each row of a table that WriteRows added.
func ReadRows[T any](archive *zip.Reader, name string, take func(T)) error {
	data, err := Read(archive, name+".parquet")
	if err != nil {
		return err
	}
	if err := readParquet(data, take); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// readParquet reads in batches, so that a forged count of rows in the footer allocates nothing.
func readParquet[T any](data []byte, take func(T)) (err error) {
	defer guard.Contain(&err)
	file, err := guard.Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return err
	}
	if err := file.CheckPages(); err != nil {
		return err
	}
	r := parquet.NewGenericReader[T](file.File)
	for left := file.NumRows(); left > 0; {
		batch := make([]T, min(left, batchRows)) // new each time, since take keeps the rows' slices
		n, err := r.Read(batch)
		if n == 0 || err != nil && !errors.Is(err, io.EOF) {
			return cmp.Or(err, io.ErrNoProgress)
		}
		for _, row := range batch[:n] {
			take(row)
		}
		left -= int64(n)
	}
	return r.Close()
}

// Read returns a file that Write added. It ignores compressed entries, so the result cannot be larger than the zip file.
func Read(archive *zip.Reader, name string) ([]byte, error) {
	for _, file := range archive.File {
		if file.Name == name && file.Method == zip.Store {
			r, err := file.Open()
			if err != nil {
				return nil, err
			}
			defer r.Close()
			return io.ReadAll(r)
		}
	}
	return nil, fmt.Errorf("%s is missing", name)
}
