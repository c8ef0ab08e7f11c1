package features

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/mzml"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const stdinName = "standard input"

// source is a run's file as the dispatcher sees it.
type source struct {
	// Name is as the user gave it.
	Name    string
	IsStdin bool
	// Location is empty if only the dispatcher can read the file, or can say why nobody can.
	Location string
	// Size and ModifiedS tell a local file from another that a worker has under the same path.
	Size, ModifiedS int64
}

func locate(file string) source {
	if file == "-" {
		return source{Name: stdinName, IsStdin: true}
	}
	location, err := storage.Absolute(file)
	if err != nil {
		return source{Name: file}
	}
	if storage.IsS3(location) {
		return source{Name: file, Location: location}
	}
	info, err := os.Stat(location)
	if err != nil || !info.Mode().IsRegular() {
		return source{Name: file}
	}
	return source{Name: file, Location: location, Size: info.Size(), ModifiedS: info.ModTime().Unix()}
}

// openOnWorker returns nil unless the dispatcher's file is below the worker's roots.
func (s source) openOnWorker(ctx context.Context, roots storage.Roots) io.ReadCloser {
	if s.Location == "" {
		return nil
	}
	file, err := roots.OpenFile(ctx, s.Location)
	if err != nil {
		return nil
	}
	if info := file.Info(); !storage.IsS3(s.Location) && (info.Size != s.Size || info.Modified.Unix() != s.ModifiedS) {
		file.Close()
		return nil
	}
	return storage.Stream(file)
}

func (s source) openHere(ctx context.Context, stdin io.Reader) (io.ReadCloser, error) {
	if s.IsStdin {
		return io.NopCloser(stdin), nil
	}
	if !storage.IsURL(s.Name) {
		return openLocal(s.Name)
	}
	location, err := storage.Absolute(s.Name)
	if err != nil {
		return nil, err
	}
	file, err := storage.OpenFile(ctx, location)
	if err != nil {
		return nil, err
	}
	return storage.Stream(file), nil
}

func openLocal(path string) (io.ReadCloser, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		if _, err := mzml.IsSpectra(path); err != nil {
			return nil, err
		}
		return nil, fmt.Errorf("%s is a folder; name the mzML files in it", path)
	}
	return os.Open(path)
}
