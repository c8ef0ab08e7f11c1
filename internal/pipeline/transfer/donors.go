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
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// donorPlan says what gives identifications to each run of a study.
type donorPlan struct {
	settings settings.Settings
	// runs have their Quant and IdentRuns filled in.
	runs []Run
	// reports has the ident files of each run, read once, by identKey.
	reports map[string]sources.Identifications
	donors  []*sources.Donor
	// donorOf has the index in donors of each run's donor.
	donorOf []int
}

// assignDonors reads the ident files, and makes one donor for each of them and each group.
func assignDonors(ctx context.Context, runs []Run, s settings.Settings, host *plugin.Host) (*donorPlan, error) {
	p := &donorPlan{settings: s, runs: slices.Clone(runs), donorOf: make([]int, len(runs))}
	if err := p.readReports(ctx); err != nil {
		return nil, err
	}
	type key struct{ ident, group string }
	indexes := map[key]int{}
	for i := range p.runs {
		run := &p.runs[i]
		k := key{ident: run.identKey()}
		var group []Run
		if s.WithinGroups {
			k.group = run.Group
			group = slices.DeleteFunc(slices.Clone(p.runs), func(other Run) bool { return other.Group != run.Group })
		}
		if s.WithinGroups && p.isInReport(*run) {
			// The donor is made of the group's runs alone, so it has no other peptides to be marked.
			run.IdentRuns = p.namesInReport(run.identKey(), group)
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

// readIdent reads the ident file, or pools several.
func readIdent(ctx context.Context, s settings.Settings) (sources.Identifications, error) {
	var reports []*sources.Report
	for _, path := range s.IdentFiles() {
		loader := sources.Loader{Settings: s}
		loader.Ident.File = path
		report, err := loader.ReadIdent(ctx)
		if err != nil {
			return nil, err
		}
		reports = append(reports, report)
	}
	screen := func(list *sources.List) ([]*transfer.Peptide, error) {
		return analysis.PassingFDR("ident", list, s.Ident)
	}
	return sources.Join(reports, s.Aligned, screen), nil
}

// readReports also gives a run without a quant file its ident file as that.
func (p *donorPlan) readReports(ctx context.Context) (err error) {
	p.reports = map[string]sources.Identifications{}
	for i := range p.runs {
		run := &p.runs[i]
		run.IdentRuns = p.settings.IdentRuns
		if p.reports[run.identKey()] == nil {
			if p.reports[run.identKey()], err = readIdent(ctx, run.settings(p.settings)); err != nil {
				return err
			}
		}
		switch {
		case run.Quant != "" || p.settings.Aligned:
		case len(run.MoreIdent) > 0 && p.reports[run.identKey()].HasRuns():
			// A run that no report has fails when its turn comes.
			if own, err := p.reports[run.identKey()].Own(run.Name); err == nil {
				run.Quant = own.File
			}
		case p.reports[run.identKey()].HasRuns():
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
	donor, err := p.reports[run.identKey()].Donor(run.IdentRuns)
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

// isInReport reports whether a run is one of the several runs of its own ident files.
func (p *donorPlan) isInReport(run Run) bool {
	report := p.reports[run.identKey()]
	if len(run.MoreIdent) == 0 || !report.HasRuns() {
		return run.Quant == run.Ident && report.HasRuns()
	}
	if run.Quant == "" {
		return !p.settings.Aligned
	}
	_, err := report.RunName(run.Name)
	return err == nil && slices.Contains(run.identFiles(), run.Quant)
}

// ownList returns a run's identifications if they are in its ident file, and otherwise nil.
func (p *donorPlan) ownList(run Run) (*sources.List, error) {
	if !p.isInReport(run) {
		return nil, nil
	}
	return p.reports[run.identKey()].Own(run.Name)
}

// namesInReport returns the names that an ident file has for the runs of a group, sorted.
func (p *donorPlan) namesInReport(ident string, group []Run) (names []string) {
	for _, member := range group {
		if name, err := p.reports[ident].RunName(member.Name); err == nil && member.identKey() == ident {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
