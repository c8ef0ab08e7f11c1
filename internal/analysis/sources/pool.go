package sources

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

// Identifications are all that was given as the ident run: one Report, or a Pool of several.
type Identifications interface {
	// HasRuns reports whether there are several runs, of which the quant run may be one.
	HasRuns() bool
	// RunName returns the name that a run has here, given one that a user has for it.
	RunName(name string) (string, error)
	// Own returns a run's identifications as those of the quant run.
	Own(name string) (*List, error)
	// Donor takes the named runs, or all.
	Donor(names []string) (*Donor, error)
}

// Pool is the runs of several reports. It acts as one report of all of them would.
type Pool struct {
	file    string
	members []poolMember
	screen  func(*List) ([]*transfer.Peptide, error)
	// aligned says that the runs are on one time scale already.
	aligned  bool
	warnings []string
}

// RunOrigin says where a run of a donor comes from, so that a quant run can be recognised as that run.
type RunOrigin struct{ Name, SHA256, NameInFile string }

// poolMember is one run of one report. Reports that name the same run are parts of it.
type poolMember struct {
	RunOrigin
	report *Report
}

// Join returns the one report, or the Pool of several. A master cannot be joined with other files, so the last file then wins.
// screen returns the confident peptides of a list with decoys.
func Join(reports []*Report, aligned bool, screen func(*List) ([]*transfer.Peptide, error)) Identifications {
	last := reports[len(reports)-1]
	if len(reports) == 1 {
		return last
	}
	if i := slices.IndexFunc(reports, func(r *Report) bool { return r.master != nil }); i >= 0 {
		last.list.warnf("only the last --ident is used, %s: the master %s cannot be joined with other files; "+
			"build one master from all the runs", last.list.File, reports[i].list.File)
		return last
	}
	return newPool(reports, aligned, screen)
}

// newPool names a run as its report does, or else after the report's file.
func newPool(reports []*Report, aligned bool, screen func(*List) ([]*transfer.Peptide, error)) *Pool {
	paths := lists.Map(reports, func(r *Report) string { return r.list.File })
	p := &Pool{file: strings.Join(paths, " + "), screen: screen, aligned: aligned}
	for _, r := range reports {
		checksum := r.list.Inputs[0].SHA256
		if i := slices.IndexFunc(p.members, func(m poolMember) bool { return m.SHA256 == checksum }); i >= 0 {
			p.warnings = append(p.warnings,
				fmt.Sprintf("%s has the same contents as %s, so it adds nothing", r.list.File, p.members[i].report.list.File))
			continue
		}
		for _, name := range r.runNames() {
			origin := RunOrigin{Name: cmp.Or(name, nameAfterFile(r.list.File, paths)), SHA256: checksum, NameInFile: name}
			p.members = append(p.members, poolMember{RunOrigin: origin, report: r})
		}
	}
	return p
}

// runNames has one empty name if the file names no run.
func (r *Report) runNames() []string {
	if r.table == nil {
		return []string{""}
	}
	return lists.Map(r.table.Runs, func(run *runs.PeptideRun) string { return run.Name })
}

// nameAfterFile takes the folder's name where files are named alike, as FragPipe's psm.tsv are.
func nameAfterFile(path string, all []string) string {
	folder := func(path string) string { return filepath.Base(filepath.Dir(path)) }
	for _, name := range []func(string) string{runs.Stem, folder} {
		if lists.Count(all, func(other string) bool { return other != path && name(other) == name(path) }) == 0 {
			return name(path)
		}
	}
	return path
}

// HasRuns is always true.
func (*Pool) HasRuns() bool { return true }

// RunName finds a run by the same rules as in one report.
func (p *Pool) RunName(name string) (string, error) {
	names := runs.Table[*runs.PeptideRun]{File: p.file}
	for _, known := range p.names() {
		names.Runs = append(names.Runs, &runs.PeptideRun{Tally: runs.Tally{Name: known}})
	}
	run, err := names.Run(name)
	if err != nil {
		return "", err
	}
	return run.Name, nil
}

// names lists each run once, in the order of the files.
func (p *Pool) names() []string {
	return lists.Distinct(lists.Map(p.members, func(m poolMember) string { return m.Name }))
}

// Own returns the run's rows from every report that has some.
func (p *Pool) Own(name string) (own *List, err error) {
	if name, err = p.RunName(name); err != nil {
		return nil, fmt.Errorf("%w; name each report after its run, or give the run's own as its quant file", err)
	}
	for _, m := range p.members {
		if m.Name != name {
			continue
		}
		part, err := m.report.Own(m.NameInFile)
		switch {
		case err != nil:
			return nil, err
		case own == nil:
			own = part.asOwn()
		default:
			own.Rows = ions.Collapse(slices.Concat(own.Rows, part.Rows))
		}
	}
	return own, nil
}

// asOwn returns a copy that may be changed, with the role of the quant run.
func (list *List) asOwn() *List {
	own := *list
	own.Rows = lists.Map(list.Rows, func(p *transfer.Peptide) *transfer.Peptide { return new(*p) })
	own.Steps = slices.Clone(list.Steps)
	own.Inputs = []Input{{Role: "quant", Path: list.File, SHA256: list.Inputs[0].SHA256}}
	return &own
}

// Donor joins the named runs, or all, on the scales of the largest.
func (p *Pool) Donor(names []string) (_ *Donor, err error) {
	chosen := p.names()
	if len(names) > 0 {
		if chosen, err = p.among(chosen, names); err != nil {
			return nil, err
		}
	}
	d := &Donor{List: List{Reading: Reading{File: p.file, IDs: runs.IDs{}}, Kind: Screened, Pooled: true}, OfSeveralFiles: true}
	d.Warnings = slices.Clone(p.warnings)
	for _, name := range chosen {
		if err := p.addRun(d, name); err != nil {
			return nil, err
		}
	}
	if len(d.Rows) == 0 {
		return nil, fmt.Errorf("%s has no usable identification: %s", d.File, strings.Join(d.Notes, "; "))
	}
	d.addStep(stepRead, "the usable rows of all files", len(d.Rows))
	if len(chosen) > 1 && !p.aligned {
		d.align()
	}
	return d, nil
}

// among keeps the order of all, so that the order of the names does not change the result.
func (p *Pool) among(all, names []string) ([]string, error) {
	named := map[string]bool{}
	for _, name := range names {
		known, err := p.RunName(name)
		if err != nil {
			return nil, fmt.Errorf("%w (--ident-run)", err)
		}
		named[known] = true
	}
	return slices.DeleteFunc(all, func(name string) bool { return !named[name] }), nil
}

// addRun appends one row for each form of a run, and records how its files were read.
func (p *Pool) addRun(d *Donor, name string) (err error) {
	var rows []*transfer.Peptide
	for _, m := range p.members {
		if m.Name != name {
			continue
		}
		list := m.report.listOfRun(m.NameInFile)
		if list.Kind != Searched {
			d.Kind = Filtered
		} else if list.Rows, err = p.screen(&list); err != nil {
			return err
		}
		rows = append(rows, list.Rows...)
		d.Origins = append(d.Origins, m.RunOrigin)
		d.addReading(list.Reading)
	}
	if d.Kind == Filtered {
		rows = ions.Collapse(rows)
	}
	for _, row := range transfer.FirstOfEachName(rows) {
		row.Run = name
		d.Rows = append(d.Rows, row)
	}
	return nil
}

// listOfRun returns the rows of a run that the file is known to have.
func (r *Report) listOfRun(name string) List {
	if r.table == nil {
		return r.list
	}
	return r.listOf(r.table.Runs[slices.Index(r.runNames(), name)])
}
