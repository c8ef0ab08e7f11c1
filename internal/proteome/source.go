package proteome

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/storage"
)

// Source is a FASTA or FASTQ file.
type Source struct {
	Name string
	// Size is 0 if it is not known.
	Size int64
	Open func() (io.ReadCloser, error)
	// location is absolute. It is empty for what can be read only once, from the start.
	location string
}

// piped reports whether the source can be read only once.
func (s Source) piped() bool { return s.location == "" }

// File returns the source for a path or an s3:// URL, so that a missing file is found before any work is done.
func File(ctx context.Context, name string) (Source, error) {
	if storage.IsS3(name) {
		return s3Object(ctx, name)
	}
	info, err := os.Stat(name)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return Source{}, fmt.Errorf("cannot read %s: %w", name, pathErr.Err)
	}
	if info.IsDir() {
		return Source{}, fmt.Errorf("cannot read %s: it is a folder", name)
	}
	source := Source{Name: name, Open: func() (io.ReadCloser, error) { return os.Open(name) }}
	if info.Mode().IsRegular() {
		source.Size = info.Size()
		// A name such as /dev/stdin may lead to a file that has no path.
		if abs, err := storage.Absolute(name); err == nil && leadsTo(ctx, abs, info) {
			source.location = abs
		}
	}
	return source, nil
}

// Replayable returns the sources in a form that can be read several times. It holds those that are pipes in memory.
func Replayable(sources []Source) ([]Source, error) {
	sources = slices.Clone(sources)
	for i, source := range sources {
		if !source.piped() {
			continue
		}
		file, err := source.Open()
		if err != nil {
			return nil, err
		}
		data, err := io.ReadAll(file)
		_ = file.Close()
		if err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", source.Name, err)
		}
		sources[i].Open = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
	}
	return sources, nil
}

// leadsTo reports whether storage finds the wanted file at a location.
func leadsTo(ctx context.Context, location string, want fs.FileInfo) bool {
	file, err := storage.OpenFile(ctx, location)
	if err != nil {
		return false
	}
	defer file.Close()
	return file.Info().Size == want.Size() && file.Info().Modified.Equal(want.ModTime())
}

func s3Object(ctx context.Context, name string) (Source, error) {
	file, err := storage.OpenFile(ctx, name)
	if err != nil {
		return Source{}, err
	}
	location, err := storage.Absolute(name)
	open := func() (io.ReadCloser, error) { return file.Range(0, file.Info().Size), nil }
	return Source{Name: name, Size: file.Info().Size, Open: open, location: location}, err
}

// Stream returns the source for an open stream, which it does not close.
func Stream(name string, r io.Reader) Source {
	return Source{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(r), nil }}
}

// Locations are what workers of this process need as storage roots to read the sources themselves.
func Locations(sources []Source) (roots storage.Roots) {
	for _, source := range sources {
		if !source.piped() {
			roots = append(roots, source.location)
		}
	}
	return roots
}

// Names lists the names of the sources.
func Names(sources []Source) (names []string) {
	for _, source := range sources {
		names = append(names, source.Name)
	}
	return names
}

// TotalSize adds up the sizes of the sources. It is 0 if any of them is unknown.
func TotalSize(sources []Source) (total int64) {
	for _, source := range sources {
		if source.Size == 0 {
			return 0
		}
		total += source.Size
	}
	return total
}
