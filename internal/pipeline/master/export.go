package master

import (
	"io"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

// The files of an export.
const (
	FirstName   = "master1.csv"
	SecondName  = "master2.csv"
	LibraryName = "fragment_library.csv"
)

// Export writes both tables of a stored master and its library into a folder. What the master lacks is a header alone.
func Export(path, dir string) (*masterfile.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	m, err := masterfile.Read(file, path)
	if err != nil {
		return nil, err
	}
	return m, output.WriteFolder(dir, map[string]func(io.Writer) error{
		FirstName:   func(w io.Writer) error { return masterfile.WriteTable(w, &m.Tables[0]) },
		SecondName:  func(w io.Writer) error { return masterfile.WriteTable(w, &m.Tables[1]) },
		LibraryName: func(w io.Writer) error { return masterfile.WriteLibrary(w, m.Library) },
	}, FirstName)
}
