package analysis

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

// Report is a file of identifications. It is a PLGS export, a master, or the runs of any other table.
type Report struct {
	list   List
	master *masterfile.File
	table  *runs.Report
}

// ReadIdent reads the ident file, and its fragments.
func (l Loader) ReadIdent(ctx context.Context) (*Report, error) {
	r, err := l.readReport(ctx, "ident", l.Ident)
	if err != nil {
		return nil, err
	}
	switch file := l.Fragments.FragmentsFile; {
	case r.master != nil && len(r.master.Library) > 0:
		if r.list.Fragments = fragment.FromIons(r.master.Library); file != "" {
			r.list.warnf("%s is not used: the master has its own fragment library", file)
		}
	case file == "":
	case r.list.Kind != Searched:
		return nil, fmt.Errorf("--fragments goes with the final-peptide file of the same PLGS search, which %s is not; for a master, give them to master build", l.Ident.File)
	default:
		err = l.read(ctx, &r.list.Reading, "fragments", file, func(in io.Reader) error { return r.list.readFragments(in, l.Fragments) })
	}
	return r, err
}

func (list *List) readFragments(in io.Reader, s FragmentSettings) error {
	sequences := map[int64][]string{}
	for _, p := range list.Rows {
		if !p.Decoy {
			sequences[p.FeatureID] = append(sequences[p.FeatureID], p.Sequence)
		}
	}
	wanted := func(id int64, _ string) bool { return sequences[id] != nil }
	found, err := plgs.ReadFragments(in, s.FragmentsFile, plgs.FragmentOptions{NeutralLosses: s.NeutralLosses, Wanted: wanted})
	if err != nil {
		return err
	}
	// Ids count from 1 in every run, so only the sequences tell whether two files belong together.
	foreign := 0
	for _, ion := range found {
		if !slices.Contains(sequences[ion.FeatureID], ion.Sequence) {
			foreign++
		}
	}
	if 2*foreign >= len(found) {
		return fmt.Errorf("%s and %s are not from the same search: their precursor.leID name other peptides; give the ident run's final-fragment file as --fragments", list.File, s.FragmentsFile)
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

func (l Loader) readReport(ctx context.Context, role string, run RunSettings) (*Report, error) {
	r := &Report{list: List{Reading: Reading{File: run.File}, Kind: Filtered}}
	return r, l.read(ctx, &r.list.Reading, role, run.File, func(in io.Reader) error {
		source, err := table.Open(in, run.File)
		if err != nil {
			return err
		}
		defer source.Close()
		if masterfile.IsTable(source) {
			return r.readMaster(source)
		}
		if run.Columns == nil && runs.IsPLGS(source) {
			return r.list.readPLGS(source, role == "ident")
		}
		options := runs.Options{Columns: run.Columns, Unit: run.Unit}
		if options.Catalog, options.Fixed, err = l.Chemistry.resolve(); err != nil {
			return err
		}
		if !run.FDR.IsOff() {
			options.MaxQ = max(float64(run.FDR), 1e-300) // 0 would keep all
		}
		r.table, err = runs.ReadReport(source, options)
		return err
	})
}

func (r *Report) readMaster(source *table.Source) error {
	file, err := masterfile.ReadTable(source)
	if err != nil {
		return err
	}
	r.master, r.list.Rows = file, file.Tables[0].Peptides
	if !slices.ContainsFunc(r.list.Rows, func(p *transfer.Peptide) bool { return p.Class == "" }) {
		r.list.Kind = Screened
	}
	return nil
}

// readPLGS keeps the other match types of a quant run, since they are checked against its features.
func (list *List) readPLGS(source *table.Source, identOnly bool) (err error) {
	if list.Rows, err = plgs.PeptidesOf(source); err != nil {
		return err
	}
	list.Kind, list.Distinct = Searched, map[string]Hits{}
	list.step(stepRead, "all rows", len(list.Rows))
	for _, p := range transfer.FirstOfEachName(classed(list.Rows)) {
		n := list.Distinct[p.Class]
		if p.Decoy {
			n.Decoys++
		} else {
			n.Targets++
		}
		list.Distinct[p.Class] = n
	}
	if identOnly {
		list.keepClassed()
	}
	return nil
}

func classed(rows []*transfer.Peptide) []*transfer.Peptide {
	return slices.DeleteFunc(slices.Clone(rows), func(p *transfer.Peptide) bool { return p.Class == "" })
}

func (list *List) keepClassed() {
	list.Rows = classed(list.Rows)
	list.step(stepMatchType, "PepFrag1 or PepFrag2", len(list.Rows))
}

// HasRuns reports whether the file holds several runs.
func (r *Report) HasRuns() bool { return r.table != nil && len(r.table.Runs) > 1 }

// RunName returns the name that the file has for a run.
func (r *Report) RunName(name string) (string, error) {
	run, err := r.table.Run(name)
	if err != nil {
		return "", err
	}
	return run.Name, nil
}

// Own returns a run's identifications as those of the quant run. The name matters only among several.
func (r *Report) Own(name string) (*List, error) {
	switch {
	case r.master != nil:
		return nil, fmt.Errorf("%s is a master, which can only be --ident", r.list.File)
	case r.table == nil:
		return &r.list, nil
	case !r.HasRuns():
		name = ""
	}
	run, err := r.table.Run(name)
	if err != nil {
		return nil, fmt.Errorf("%w (--quant-run)", err)
	}
	list := r.listOf(run)
	list.Inputs = []Input{{"quant", list.File, r.list.Inputs[0].SHA256}}
	if len(list.Rows) == 0 {
		err = errors.New(list.File + ": no identification is left of the run " + run.Name + ": " + run.Drops())
	}
	return &list, err
}

// listOf has one row for each modified form of each of the runs.
func (r *Report) listOf(chosen ...*runs.PeptideRun) List {
	list := r.list
	list.IDs, list.Notes = r.table.IDs, slices.Clone(r.table.Notes)
	all, usable := runs.Tally{Dropped: map[runs.Reason]int{}}, 0
	for _, run := range chosen {
		rows := run.Peptides()
		for _, p := range rows {
			p.Run = run.Name
		}
		for reason, n := range run.Dropped {
			all.Dropped[reason] += n
		}
		all.Rows, usable, list.Rows = all.Rows+run.Rows, usable+len(rows), append(list.Rows, ions.Collapse(rows)...)
	}
	list.account(r.table.Format, all, usable)
	if len(list.Rows) < usable {
		list.step(stepCompound, "one for each modified form", len(list.Rows))
	}
	return list
}

// account records what a reader left out.
func (r *Reading) account(format string, tally runs.Tally, usable int) {
	r.step(stepRead, "all rows", tally.Rows)
	if usable < tally.Rows {
		r.step(stepUsable, "not dropped ("+tally.Drops()+")", usable)
		r.notef("%s (%s): dropped %d of %d rows (%s)", r.File, format, tally.Rows-usable, tally.Rows, tally.Drops())
	}
}
