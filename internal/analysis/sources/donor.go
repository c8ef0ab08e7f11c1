package sources

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// Donor gives identifications to any number of quant runs. It is one run, a master, or several runs of reports.
// One of those runs gets only the identifications of the other runs.
type Donor struct {
	// The rows of a report's runs are on one scale. Each peptide has a row from the first two runs that
	// identified it, so that one is left if the quant run is among them.
	List
	Master *masterfile.File
	// Origins has an entry for each run of the reports.
	Origins []RunOrigin
	// OfSeveralFiles is set for the donor of a Pool. Strays are its runs that have too few peptides in common with the rest.
	OfSeveralFiles bool
	Strays         []master.Run
}

// Donor takes the named runs of the file, or all.
func (r *Report) Donor(names []string) (*Donor, error) {
	if r.table == nil {
		return &Donor{List: r.list, Master: r.master}, nil
	}
	named := map[*runs.PeptideRun]bool{}
	for _, name := range names {
		run, err := r.table.Run(name)
		if err != nil {
			return nil, fmt.Errorf("%w (--ident-run)", err)
		}
		named[run] = true
	}
	// The runs keep the file's order, so that the order of the names does not change the result.
	chosen := slices.DeleteFunc(slices.Clone(r.table.Runs), func(run *runs.PeptideRun) bool { return len(names) > 0 && !named[run] })
	d := &Donor{List: r.listOf(chosen...)}
	if len(d.Rows) == 0 {
		return nil, fmt.Errorf("%s has no usable identification: %s", d.File, strings.Join(d.Notes, "; "))
	}
	d.Pooled = r.HasRuns()
	for _, run := range r.table.Runs {
		d.Origins = append(d.Origins, RunOrigin{Name: run.Name, SHA256: d.Inputs[0].SHA256, NameInFile: run.Name})
	}
	if len(chosen) > 1 {
		d.align()
	}
	return d, nil
}

// align brings all runs to the scales of the largest.
func (d *Donor) align() {
	var all []master.Run
	for _, p := range d.Rows {
		if len(all) == 0 || all[len(all)-1].Name != p.Run {
			all = append(all, master.Run{Name: p.Run})
		}
		all[len(all)-1].Peptides = append(all[len(all)-1].Peptides, p)
	}
	slices.SortStableFunc(all, func(a, b master.Run) int { return len(b.Peptides) - len(a.Peptides) })
	d.Rows = nil
	takenFrom := map[string][]string{}
	for i, aligned := range master.Align(all, master.Defaults()) {
		if d.OfSeveralFiles && aligned.Peptides == nil {
			d.Strays = append(d.Strays, all[i])
			continue
		}
		if i > 0 {
			// Each run gets a model of its own later, which warns if its anchors are few.
			aligned.Widened = false
			d.Warnings = append(d.Warnings, aligned.Warnings(all[i].Name, all[0].Name)...)
		}
		for _, p := range aligned.Peptides {
			from := takenFrom[p.Name()]
			if len(from) < 2 && !slices.Contains(from, p.Run) {
				takenFrom[p.Name()] = append(from, p.Run)
				d.Rows = append(d.Rows, p)
			}
		}
	}
	d.notef("%s: %d runs make the master, on the time scale of %s", d.File, len(all), all[0].Name)
}

// listFor returns what the donor gives to a quant run.
func (d *Donor) listFor(own *List) (*List, error) {
	list := d.List
	// Other runs share the donor, so what is appended here must go to a copy.
	list.Steps = slices.Clip(list.Steps)
	list.Notes = slices.Clip(list.Notes)
	list.Warnings = slices.Clip(list.Warnings)
	sameFile := len(own.Inputs) > 0 && own.Inputs[0].SHA256 == d.Inputs[0].SHA256
	switch {
	case d.Master != nil:
		var number int
		list.Rows, number = d.Master.For(own.Rows)
		for i, p := range list.Rows {
			p.Run = d.Master.Runs[d.Master.Tables[number-1].From[i]]
		}
		if len(own.Rows) > 0 {
			list.QuantRun = d.Master.RunOf(own.Inputs[0].SHA256, own.Rows[0].Run)
		}
		list.addStep(stepRead, "all rows", len(list.Rows))
		list.notef("%s: master %d of %d runs is used", d.File, number, len(d.Master.Runs))
	case d.Pooled:
		// A run's own rows would be anchors without any error, and make every window too narrow.
		name, isMember := d.nameOf(own)
		list.Pooled = isMember || d.OfSeveralFiles && len(own.Rows) > 0
		list.Rows = slices.DeleteFunc(slices.Clone(d.Rows), func(p *transfer.Peptide) bool { return isMember && p.Run == name })
		strays := slices.DeleteFunc(slices.Clone(d.Strays), func(run master.Run) bool { return isMember && run.Name == name })
		list.addStrays(strays, own)
		list.Rows = transfer.FirstOfEachName(list.Rows)
		list.addStep(stepMaster, "the first of the other runs that has the peptide", len(list.Rows))
	case sameFile && d.Kind == Filtered:
		return nil, fmt.Errorf("%s and %s: 0 usable anchors found, %d needed: this is one run against itself; give two different runs",
			d.File, own.File, master.MinCommon)
	}
	return &list, nil
}

// nameOf returns the name that a quant run has among the donor's runs, if it is one of them.
func (d *Donor) nameOf(own *List) (name string, found bool) {
	for _, origin := range d.Origins {
		if len(own.Rows) > 0 && origin.SHA256 == own.Inputs[0].SHA256 && origin.NameInFile == own.Rows[0].Run {
			return origin.Name, true
		}
	}
	return "", false
}

// addStrays aligns runs with the list by way of the quant run.
// That may share peptides with both, as a whole sample does with two of its fractions.
func (list *List) addStrays(strays []master.Run, own *List) {
	if len(strays) == 0 {
		return
	}
	if len(list.Rows) == 0 {
		list.Rows, strays = slices.Clone(strays[0].Peptides), strays[1:]
	}
	const firstStray = 2
	all := append([]master.Run{{Peptides: list.Rows}, {Peptides: own.Rows}}, strays...)
	for i, aligned := range master.Align(all, master.Defaults())[firstStray:] {
		list.Rows = append(list.Rows, aligned.Peptides...)
		if aligned.Peptides == nil {
			list.Warnings = append(list.Warnings, aligned.Warnings(strays[i].Name, "the quant run")...)
		}
	}
}
