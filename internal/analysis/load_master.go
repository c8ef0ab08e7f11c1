package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// Contribution is what one file gives to a master: runs, or fragments.
type Contribution struct {
	Reading
	Runs      []master.Run
	Fragments []fragment.Ion
}

// ReadForMaster reads a file as --ident is read, and filters its runs by peptide FDR alone.
// A final-fragment file is known by its header, and isFragments insists on one.
func (l Loader) ReadForMaster(ctx context.Context, path string, isFragments bool) (*Contribution, error) {
	c, r := &Contribution{}, newReport(path)
	role := "ident"
	if isFragments {
		role = "fragments"
	}
	err := l.readTable(ctx, &c.Reading, role, path, func(source *table.Source) (err error) {
		switch {
		case masterfile.IsTable(source):
			return fmt.Errorf("%s is a master already; give the runs that it was built from", path)
		case isFragments || plgs.IsFragments(source):
			isFragments = true
			c.Fragments, err = plgs.FragmentOptions{}.Read(source)
			return err
		default:
			return r.read(source, l.Ident, l.Mods)
		}
	})
	switch {
	case err != nil:
	case isFragments:
		c.Inputs[0].Role = "fragments"
	case r.table != nil:
		err = c.takeRuns(r)
	default:
		only := transfer.Filters{FDR: l.Ident.FDR, Method: l.Ident.Method, PPM: transfer.Off(), ProteinFDR: transfer.Off()}
		c.Runs = []master.Run{{Name: path}}
		c.Runs[0].Peptides, err = identifiedIn(&r.list, "", RunSettings{Filters: only})
	}
	return c, err
}

func (c *Contribution) takeRuns(r *Report) error {
	c.Notes = slices.Clone(r.table.Notes)
	for _, run := range r.table.Runs {
		own, rows := Reading{File: r.list.File}, run.Peptides()
		if r.HasRuns() {
			own.File = masterfile.RunName(own.File, run.Name)
		}
		own.account(r.table.Format, run.Tally, len(rows))
		if c.Notes = append(c.Notes, own.Notes...); len(rows) > 0 {
			c.Runs = append(c.Runs, master.Run{Name: own.File, Peptides: ions.Collapse(rows)})
		} else {
			c.warnf("%s is left out: none of its rows was kept", own.File)
		}
	}
	if len(c.Runs) == 0 {
		return fmt.Errorf("%s has no usable identification: %s", r.list.File, cmp.Or(r.table.Runs[0].Drops(), "no rows"))
	}
	return nil
}
