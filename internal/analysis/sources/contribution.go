package sources

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// Contribution is what one file gives to a master. Only one of Runs, Unfiltered and Fragments is set.
type Contribution struct {
	Reading
	// Runs are those of a table whose tool has filtered them.
	Runs []master.Run
	// Unfiltered is the one run of a PLGS export, with its decoys.
	Unfiltered *List
	Fragments  []fragment.Ion
}

// ReadForMaster reads a file in the way that the ident file is read.
// A final-fragment file is known by its header, and isFragments insists on one.
func (l Loader) ReadForMaster(ctx context.Context, path string, isFragments bool) (*Contribution, error) {
	c := &Contribution{}
	r := newReport(path)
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
		c.Unfiltered = &r.list
	}
	return c, err
}

func (c *Contribution) takeRuns(r *Report) error {
	c.Notes = slices.Clone(r.table.Notes)
	c.Warnings = slices.Clone(r.table.Warnings)
	for _, run := range r.table.Runs {
		own := Reading{File: r.list.File}
		rows := run.Peptides()
		if r.HasRuns() {
			own.File = masterfile.RunName(own.File, run.Name)
		}
		own.recordDrops(r.table.Format, run.Tally, len(rows))
		c.Notes = append(c.Notes, own.Notes...)
		if len(rows) > 0 {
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
