package master

import (
	"io"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

const (
	firstName   = "master1.csv"
	secondName  = "master2.csv"
	libraryName = "fragment_library.csv"
)

// ExportNames lists the files that Export writes.
func ExportNames() []string { return []string{firstName, secondName, libraryName} }

// Export writes both tables of a stored master and its library into a folder.
// A table that the master lacks gets only its header.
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
		firstName:   func(w io.Writer) error { return masterfile.WriteTable(w, &m.Tables[0]) },
		secondName:  func(w io.Writer) error { return masterfile.WriteTable(w, &m.Tables[1]) },
		libraryName: func(w io.Writer) error { return masterfile.WriteLibrary(w, m.Library) },
	}, firstName)
}
