package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
)

// donors are what gives identifications to each run of a study. Each file is read once.
type donors struct {
	reports map[string]*analysis.Report
	all     []*analysis.Donor
	// of has the index in all of each run's, and failures why a run has none.
	of       []int
	failures []error
}

func (d *donors) read(ctx context.Context, s *Study) (err error) {
	d.reports, d.of, d.failures = map[string]*analysis.Report{}, make([]int, len(s.Runs)), make([]error, len(s.Runs))
	for i := range s.Runs {
		run := &s.Runs[i]
		if d.reports[run.Ident] == nil {
			if d.reports[run.Ident], err = s.loaderOf(*run).ReadIdent(ctx); err != nil {
				return err
			}
		}
		switch run.IdentRuns = s.Settings.IdentRuns; {
		case run.Quant != "" || s.Settings.Aligned:
		case d.reports[run.Ident].HasRuns():
			run.Quant = run.Ident
		default:
			return fmt.Errorf("the run %s has no quant file, and %s is not a report of several runs that could hold its identifications", run.Name, run.Ident)
		}
	}
	return d.assign(ctx, s)
}

// assign makes one donor for each ident file and group.
func (d *donors) assign(ctx context.Context, s *Study) error {
	places := map[[2]string]int{}
	for i := range s.Runs {
		run, key := &s.Runs[i], [2]string{s.Runs[i].Ident}
		var group []Run
		if s.WithinGroups {
			key[1], group = run.Group, slices.DeleteFunc(slices.Clone(s.Runs), func(other Run) bool { return other.Group != run.Group })
			if d.isInReport(*run) {
				run.IdentRuns, group = d.namesInReport(*run, group), nil
			}
		}
		if _, d.failures[i] = d.own(*run); d.failures[i] != nil {
			continue
		}
		if _, known := places[key]; !known {
			donor, err := d.reports[run.Ident].Donor(run.IdentRuns)
			if err == nil {
				err = s.loaderOf(*run).Check(ctx, donor)
			}
			if err != nil {
				return err
			}
			s.confine(ctx, donor, group)
			places[key], d.all = len(d.all), append(d.all, donor)
		}
		d.of[i] = places[key]
	}
	return ctx.Err()
}

func (d *donors) isInReport(run Run) bool {
	return run.Quant == run.Ident && d.reports[run.Ident].HasRuns()
}

// own returns a run's identifications if they are in the report, and otherwise nil.
func (d *donors) own(run Run) (*analysis.List, error) {
	if !d.isInReport(run) {
		return nil, nil
	}
	return d.reports[run.Ident].Own(run.Name)
}

func (d *donors) namesInReport(run Run, group []Run) (names []string) {
	for _, other := range group {
		if name, err := d.reports[run.Ident].RunName(other.Name); err == nil && other.Ident == run.Ident {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// confine marks the donor's peptides that no run of the group identified. A run
// that cannot be read identifies none, and fails when its own turn comes.
func (s *Study) confine(ctx context.Context, donor *analysis.Donor, group []Run) {
	if group == nil {
		return
	}
	donor.Elsewhere = map[string]bool{}
	for _, p := range donor.Rows {
		donor.Elsewhere[p.Name()] = true
	}
	for _, run := range group {
		loader := s.loaderOf(run)
		if own, err := loader.ReadQuant(ctx); err == nil {
			peptides, _ := loader.Identified(own)
			for _, p := range peptides {
				delete(donor.Elsewhere, p.Name())
			}
		}
	}
}
