package master

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/interrupt"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// ErrNoFragment is the error for files of fragments that are not of the master's runs.
var ErrNoFragment = errors.New("no fragment of a peptide in the master")

// UnjoinedError says that there are several runs, and that none can be aligned with the one that has most peptides.
type UnjoinedError struct {
	Run string
	// Reasons say why each of the others was left out.
	Reasons []string
}

func (e *UnjoinedError) Error() string { return "no run can be joined with " + e.Run }

// Build joins the runs and their fragments. It adds the files' checksums to about.
func Build(ctx context.Context, loaded *Loaded, settings master.Settings, about masterfile.About) (*masterfile.File, error) {
	var m *master.Master
	err := interrupt.Run(ctx, func() (err error) {
		m, err = master.Build(loaded.Runs, settings)
		return err
	})
	if err != nil {
		return nil, err
	}
	joined := m.Tables[0].Order
	if len(loaded.Runs) > 1 && len(joined) == 1 {
		return nil, &UnjoinedError{Run: m.Runs[joined[0]], Reasons: m.Warnings()}
	}
	m.SetLibrary(loaded.fragments)
	if len(loaded.fragments) > 0 && len(m.Library) == 0 {
		return nil, ErrNoFragment
	}
	// In descending order of their roles, the files of identifications come before those of fragments.
	about.Inputs = slices.SortedStableFunc(slices.Values(loaded.inputs), func(a, b masterfile.Input) int {
		return strings.Compare(b.Role, a.Role)
	})
	return &masterfile.File{Master: m, About: about}, nil
}
