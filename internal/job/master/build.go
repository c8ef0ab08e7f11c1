package master

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// Build joins the runs and their fragments. It fails if there are several runs and none can join the first.
func (l *Loaded) Build(ctx context.Context, settings master.Settings, about masterfile.About) (*masterfile.File, error) {
	var m *master.Master
	// A fit cannot be interrupted, so on Ctrl-C it is left behind.
	done := make(chan error, 1)
	go func() {
		var err error
		m, err = master.Build(l.Runs, settings)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case err := <-done:
		if err != nil {
			return nil, err
		}
	}
	if len(l.Runs) > 1 && len(m.Tables[0].Order) == 1 {
		return nil, fmt.Errorf("no run can be joined with %s; check that they are of like samples, or loosen --fdr or --max-delta-rt:\n  %s",
			m.Runs[m.Tables[0].Order[0]], strings.Join(m.Warnings(), "\n  "))
	}
	if m.SetLibrary(l.fragments); len(l.fragments) > 0 && len(m.Library) == 0 {
		return nil, errors.New("the --fragments files have no fragment of a peptide in the master; are they of the same runs?")
	}
	about.Inputs = slices.Clone(l.inputs)
	slices.SortStableFunc(about.Inputs, func(a, b masterfile.Input) int { return strings.Compare(b.Role, a.Role) })
	return &masterfile.File{Master: m, About: about}, nil
}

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
