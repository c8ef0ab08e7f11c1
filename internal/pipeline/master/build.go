package master

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/interrupt"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// Build joins the runs and their fragments. It fails if there are several runs and none can join the first.
func (l *Loaded) Build(ctx context.Context, settings master.Settings, about masterfile.About) (*masterfile.File, error) {
	var m *master.Master
	if err := interrupt.Run(ctx, func() (err error) {
		m, err = master.Build(l.Runs, settings)
		return err
	}); err != nil {
		return nil, err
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
