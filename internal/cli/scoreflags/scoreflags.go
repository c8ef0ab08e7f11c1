// Package scoreflags has --score and --filter, which every command that lists peptides shares.
package scoreflags

import (
	"context"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// usualCharge is the commonest charge of a tryptic peptide.
const usualCharge = 2

// Flags choose a command's peptide scorers, and filter its rows.
type Flags struct {
	// Filters are the values of --filter, as they were typed.
	Filters []string

	scorers []string
	charge  int
	plugins *pluginflags.Flags
}

// Add gives a command the flags. It must have those of the plugins too.
func (f *Flags) Add(flags *pflag.FlagSet, plugins *pluginflags.Flags) {
	f.plugins = plugins
	flags.StringSliceVar(&f.scorers, "score", nil, "add the columns of the plugin `NAME`; repeatable")
	flags.IntVar(&f.charge, "score-charge", usualCharge, "score a peptide that has no charge as if it had the charge `N`")
	flags.StringArrayVar(&f.Filters, "filter", nil, "keep the rows that pass a `TEST` of a column, as in 'retention>=20'; repeatable")
}

// AddForCommandLine is Add for a command other than digest. The scorers and filters of a configuration are for digests.
func (f *Flags) AddForCommandLine(flags *pflag.FlagSet, plugins *pluginflags.Flags) {
	f.Add(flags, plugins)
	config.CommandLineOnly(flags.Lookup("score"))
	config.CommandLineOnly(flags.Lookup("filter"))
}

// Given reports whether there is any scorer or filter.
func (f *Flags) Given() bool { return len(f.scorers) > 0 || len(f.Filters) > 0 }

// Resolve finds the scorers, and reads the filters. It returns the scorers' columns too, followed by the extra ones.
// It opens the plugins, if they are needed and not yet open.
func (f *Flags) Resolve(
	ctx context.Context, source column.Source, extra ...string,
) (s scoring.Settings, scores []column.Column, err error) {
	if f.charge == 0 || max(f.charge, -f.charge) > column.MaxCharge {
		return s, nil, usage.Errorf("--score-charge must be from 1 to %d, or from -%[1]d to -1", column.MaxCharge)
	}
	if len(f.scorers) > 0 {
		if s, err = f.findScorers(ctx); err != nil {
			return s, nil, err
		}
	}
	scores = s.ScoreColumns(f.plugins.Host, extra...)
	if err := checkNames(column.Names(scores[:len(scores)-len(extra)]), source); err != nil {
		return s, nil, err
	}
	for _, test := range f.Filters {
		filter, err := column.ParseFilter(test, source, scores)
		if err != nil {
			return s, nil, usage.Errorf("--filter %q: %w", test, err)
		}
		s.Filters = append(s.Filters, filter)
	}
	return s, scores, nil
}

// checkNames refuses scorers' columns whose names are taken. A user's table may have one from an earlier run, and then gets new values.
func checkNames(names []string, source column.Source) error {
	for i, name := range names {
		c, taken := source.Find(name)
		if taken && c.Type != column.Cell || name == column.NProteins || slices.Contains(names[:i], name) {
			return usage.Errorf("a scorer's column %q has the name of another column", name)
		}
	}
	return nil
}

func (f *Flags) findScorers(ctx context.Context) (s scoring.Settings, err error) {
	if f.plugins.Host == nil {
		if err := f.plugins.Open(ctx, ""); err != nil {
			return s, err
		}
	}
	for _, name := range f.scorers {
		p, ref, err := f.plugins.Use(ctx, name, pluginflags.PeptideScorer)
		if err != nil {
			return s, err
		}
		s.Scorers = append(s.Scorers, scoring.Scorer{Ref: ref, Columns: len(p.GetColumns())})
		if p.GetWants().GetCharge() {
			s.ScoreCharge = f.charge
		}
	}
	return s, f.plugins.CheckOptionsHaveOwners(ctx)
}
