package sources

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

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
	list.Inputs = []Input{{Role: "quant", Path: list.File, SHA256: r.list.Inputs[0].SHA256}}
	if len(list.Rows) == 0 {
		return nil, fmt.Errorf("%s: no identification is left of the run %s: %s", list.File, run.Name, run.Drops())
	}
	return &list, nil
}

// listOf returns a list with one row for each modified form of each of the runs.
func (r *Report) listOf(chosen ...*runs.PeptideRun) List {
	list := r.list
	list.IDs = r.table.IDs
	list.Notes = slices.Clone(r.table.Notes)
	list.Warnings = slices.Concat(list.Warnings, r.table.Warnings)
	all := runs.Tally{Dropped: map[runs.Reason]int{}}
	usable := 0
	for _, run := range chosen {
		rows := run.Peptides()
		for _, p := range rows {
			p.Run = run.Name
		}
		for reason, n := range run.Dropped {
			all.Dropped[reason] += n
		}
		all.Rows += run.Rows
		usable += len(rows)
		list.Rows = append(list.Rows, ions.Collapse(rows)...)
	}
	list.recordDrops(r.table.Format, all, usable)
	if len(list.Rows) < usable {
		list.addStep(stepCompound, "one for each modified form", len(list.Rows))
	}
	return list
}
