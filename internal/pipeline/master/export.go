package master

import (
	"context"
	"io"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/outdir"
)

const (
	firstName   = "master1.csv"
	secondName  = "master2.csv"
	libraryName = "fragment_library.csv"
)

// ExportNames lists the files that Export writes.
func ExportNames() []string { return []string{firstName, secondName, libraryName} }

func exportLayout() outdir.Layout {
	isTable := outdir.BeginsWith(masterfile.TableOpening)
	isLibrary := outdir.BeginsWith(masterfile.LibraryOpening)
	return outdir.Layout{
		Files:  map[string]outdir.Recognizer{firstName: isTable, secondName: isTable, libraryName: isLibrary},
		Marker: firstName,
	}
}

// Export writes both tables of a stored master and its library into a folder.
// A table that the master lacks gets only its header.
func Export(ctx context.Context, path, dir string) (*masterfile.File, error) {
	out, err := outdir.Open(ctx, dir, exportLayout())
	if err != nil {
		return nil, err
	}
	defer out.Close()
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	m, err := masterfile.Read(file, path)
	if err != nil {
		return nil, err
	}
	return m, out.Write(ctx, output.Files{
		firstName:   func(w io.Writer) error { return masterfile.WriteTable(w, &m.Tables[0]) },
		secondName:  func(w io.Writer) error { return masterfile.WriteTable(w, &m.Tables[1]) },
		libraryName: func(w io.Writer) error { return masterfile.WriteLibrary(w, m.Library) },
	})
}
