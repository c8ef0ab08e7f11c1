package transfer

import (
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// donorPlan says what gives identifications to each run of a study.
type donorPlan struct {
	settings settings.Settings
	// runs have their Quant and IdentRuns filled in.
	runs []Run
	// reports has each ident file, read once.
	reports map[string]*sources.Report
	donors  []*sources.Donor
	// donorOf has the index in donors of each run's donor.
	donorOf []int
}

// assignDonors reads the ident files, and makes one donor for each of them and each group.
func assignDonors(ctx context.Context, runs []Run, s settings.Settings, host *plugin.Host) (*donorPlan, error) {
	p := &donorPlan{settings: s, runs: slices.Clone(runs), reports: map[string]*sources.Report{}, donorOf: make([]int, len(runs))}
	if err := p.readReports(ctx); err != nil {
		return nil, err
	}
	type key struct{ ident, group string }
	indexes := map[key]int{}
	for i := range p.runs {
		run := &p.runs[i]
		k := key{ident: run.Ident}
		var group []Run
		if s.WithinGroups {
			k.group = run.Group
			group = slices.DeleteFunc(slices.Clone(p.runs), func(other Run) bool { return other.Group != run.Group })
		}
		if s.WithinGroups && p.isInReport(*run) {
			// The donor is made of the group's runs alone, so it has no other peptides to be marked.
			run.IdentRuns = p.namesInReport(run.Ident, group)
			group = nil
		}
		// A run whose own identifications cannot be had needs no donor. It fails when its turn comes.
		if _, err := p.ownList(*run); err != nil {
			continue
		}
		if _, known := indexes[k]; !known {
			donor, err := p.newDonor(ctx, *run, group, host)
			if err != nil {
				return nil, err
			}
			indexes[k] = len(p.donors)
			p.donors = append(p.donors, donor)
		}
		p.donorOf[i] = indexes[k]
	}
	return p, ctx.Err()
}

// readReports also gives a run without a quant file its ident file as that.
func (p *donorPlan) readReports(ctx context.Context) (err error) {
	for i := range p.runs {
		run := &p.runs[i]
		run.IdentRuns = p.settings.IdentRuns
		if p.reports[run.Ident] == nil {
			loader := sources.Loader{Settings: run.settings(p.settings)}
			if p.reports[run.Ident], err = loader.ReadIdent(ctx); err != nil {
				return err
			}
		}
		switch {
		case run.Quant != "" || p.settings.Aligned:
		case p.reports[run.Ident].HasRuns():
			run.Quant = run.Ident
		default:
			return fmt.Errorf("the run %s has no quant file, and %s is not a report of several runs that could hold its identifications",
				run.Name, run.Ident)
		}
	}
	return nil
}

// newDonor returns the donor of a run. Unless group is nil, it marks the peptides that no run of the group identified.
func (p *donorPlan) newDonor(ctx context.Context, run Run, group []Run, host *plugin.Host) (*sources.Donor, error) {
	donor, err := p.reports[run.Ident].Donor(run.IdentRuns)
	if err != nil {
		return nil, err
	}
	loader := sources.Loader{Settings: p.settings, Host: host}
	if err := loader.CheckDatabase(ctx, &donor.List, nil); err != nil || group == nil {
		return donor, err
	}
	donor.OutsideGroup = map[string]bool{}
	for _, peptide := range donor.Rows {
		donor.OutsideGroup[peptide.Name()] = true
	}
	for _, member := range group {
		// A run that cannot be read or filtered fails when its own turn comes, so its errors are dropped here.
		loader.Settings = member.settings(p.settings)
		if own, err := loader.ReadQuant(ctx); err == nil {
			identified, _ := analysis.Confident("quant", own, p.settings.Quant)
			for _, peptide := range identified {
				delete(donor.OutsideGroup, peptide.Name())
			}
		}
	}
	return donor, nil
}

// input returns what the i-th run is made from.
func (p *donorPlan) input(i int) (study.Input, error) {
	own, err := p.ownList(p.runs[i])
	return study.Input{Settings: p.runs[i].settings(p.settings), Donor: p.donorOf[i], Own: own}, err
}

// isInReport reports whether a run is one of the several runs of its own ident file.
func (p *donorPlan) isInReport(run Run) bool {
	return run.Quant == run.Ident && p.reports[run.Ident].HasRuns()
}

// ownList returns a run's identifications if they are in its ident file, and otherwise nil.
func (p *donorPlan) ownList(run Run) (*sources.List, error) {
	if !p.isInReport(run) {
		return nil, nil
	}
	return p.reports[run.Ident].Own(run.Name)
}

// namesInReport returns the names that an ident file has for the runs of a group, sorted.
func (p *donorPlan) namesInReport(ident string, group []Run) (names []string) {
	for _, member := range group {
		if name, err := p.reports[ident].RunName(member.Name); err == nil && member.Ident == ident {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
