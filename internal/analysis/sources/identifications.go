package sources

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Report is a file of identifications. It is a PLGS export, a master, or the runs of any other table.
type Report struct {
	// list has the rows of a PLGS export or a master. Of any other table it only records the reading.
	list List
	// At most one of master and table is set.
	master *masterfile.File
	table  *runs.Report
}

// ReadIdent reads the ident file, and its fragments.
func (l Loader) ReadIdent(ctx context.Context) (*Report, error) {
	r, err := l.readReport(ctx, "ident", l.Ident)
	if err != nil {
		return nil, err
	}
	if r.list.Kind == Searched {
		r.list.keepClassed()
	}
	file := l.Fragments.FragmentsFile
	switch {
	case r.master != nil && len(r.master.Library) > 0:
		r.list.Fragments = fragment.FromIons(r.master.Library)
		if file != "" {
			r.list.warnf("%s is not used: the master has its own fragment library", file)
		}
	case file == "":
	case r.list.Kind != Searched:
		return nil, fmt.Errorf("--fragments goes with the final-peptide file of the same PLGS search, which %s is not; "+
			"for a master, give them to master build", l.Ident.File)
	default:
		err = l.read(ctx, &r.list.Reading, "fragments", file, func(in io.Reader) error { return r.list.readFragments(in, l.Fragments) })
	}
	return r, err
}

// readFragments takes the fragments of the list's targets from a final-fragment file.
func (list *List) readFragments(in io.Reader, s settings.Fragments) error {
	sequences := map[int64][]string{}
	for _, p := range list.Rows {
		if !p.Decoy {
			sequences[p.FeatureID] = append(sequences[p.FeatureID], p.Sequence)
		}
	}
	wanted := func(id int64, _ string) bool { return sequences[id] != nil }
	found, err := table.Parse(in, s.FragmentsFile, plgs.FragmentOptions{NeutralLosses: s.NeutralLosses, Wanted: wanted}.Read)
	if err != nil {
		return err
	}
	// Ids count from 1 in every run, so only the sequences tell whether two files belong together.
	foreign := lists.Count(found, func(ion fragment.Ion) bool { return !slices.Contains(sequences[ion.FeatureID], ion.Sequence) })
	if 2*foreign >= len(found) {
		return fmt.Errorf("%s and %s are not from the same search: their precursor.leID name other peptides; "+
			"give the ident run's final-fragment file as --fragments", list.File, s.FragmentsFile)
	}
	list.Fragments = fragment.FromIons(found)
	return nil
}

// ReadQuant reads the quant run's own identifications.
func (l Loader) ReadQuant(ctx context.Context) (*List, error) {
	r, err := l.readReport(ctx, "quant", l.Quant)
	if err != nil {
		return nil, err
	}
	return r.Own(l.QuantRun)
}

func newReport(file string) *Report {
	return &Report{list: List{Reading: Reading{File: file}, Kind: Filtered}}
}

func (l Loader) readReport(ctx context.Context, role string, run settings.Run) (*Report, error) {
	r := newReport(run.File)
	return r, l.readTable(ctx, &r.list.Reading, role, run.File, func(source *table.Source) error {
		return r.read(source, run, l.Mods)
	})
}

// read tells the kind of table by its header.
func (r *Report) read(source *table.Source, run settings.Run, mods recipe.Mods) (err error) {
	if masterfile.IsTable(source) {
		return r.readMaster(source)
	}
	if run.Columns == nil && runs.IsPLGS(source) {
		return r.list.readPLGS(source)
	}
	options := runs.Options{Columns: run.Columns, Unit: run.Unit}
	if options.Catalog, options.Fixed, err = mods.Resolve(); err != nil {
		return err
	}
	if !run.FDR.IsOff() {
		// To the reader, a limit of 0 would mean that there is none.
		options.MaxQ = max(float64(run.FDR), math.SmallestNonzeroFloat64)
	}
	r.table, err = runs.ReadReport(source, options)
	return err
}

func (r *Report) readMaster(source *table.Source) error {
	file, err := masterfile.ReadTable(source)
	if err != nil {
		return err
	}
	r.master = file
	r.list.Rows = file.Tables[0].Peptides
	if !slices.ContainsFunc(r.list.Rows, func(p *transfer.Peptide) bool { return p.Class == "" }) {
		r.list.Kind = Screened
	}
	return nil
}

// readPLGS keeps every match type, since a quant run's are all checked against its features.
func (list *List) readPLGS(source *table.Source) (err error) {
	if list.Rows, err = plgs.ReadPeptides(source); err != nil {
		return err
	}
	list.Kind = Searched
	list.Distinct = map[string]Hits{}
	list.addStep(stepRead, "all rows", len(list.Rows))
	for _, p := range transfer.FirstOfEachName(Classed(list.Rows)) {
		n := list.Distinct[p.Class]
		if p.Decoy {
			n.Decoys++
		} else {
			n.Targets++
		}
		list.Distinct[p.Class] = n
	}
	return nil
}

// Classed returns the rows of a PLGS file whose match type is PepFrag1 or PepFrag2, which are the ones with a class.
func Classed(rows []*transfer.Peptide) []*transfer.Peptide {
	return slices.DeleteFunc(slices.Clone(rows), func(p *transfer.Peptide) bool { return p.Class == "" })
}

func (list *List) keepClassed() {
	list.Rows = Classed(list.Rows)
	list.addStep(stepMatchType, "PepFrag1 or PepFrag2", len(list.Rows))
}
