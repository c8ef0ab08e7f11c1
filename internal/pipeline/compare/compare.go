// Package compare finds the best enzymes for a proteome. It reads the proteins, has a fleet count every enzyme
// under every setting, ranks the enzymes, and writes a folder with the tables and a report.
package compare

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job"
	comparejob "github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Steps is the whole of a comparison's progress.
const Steps = comparejob.Steps

// Grid is what is compared: each enzyme under each setting.
type Grid comparejob.Grid

// Comparison is a grid, and the proteins to compare it on.
type Comparison struct {
	Grid
	Sources []proteome.Source
	// Targets, if any, name the proteins to rank for.
	Targets []string
	// Sites, if any, lie in the targets, and are what is ranked for.
	Sites []fasta.Site
	// Objective, if set, is a plugin of Host that ranks the cells.
	Objective *plugin.Ref
	Host      *plugin.Host

	// Warn, if set, is told of input that is suspect or skipped.
	Warn func(message string)
	// Progress, if set, is told how much of Steps is done, and in how many tasks.
	Progress func(steps, tasks int64)
}

// Outcome is a finished comparison.
type Outcome struct {
	*comparison.Result
	grid      Grid
	objective *plugin.Ref
	inputs    []string
	warnings  []string
}

// Run compares the enzymes on a fleet.
func (c Comparison) Run(ctx context.Context, fleet job.Fleet) (*Outcome, error) {
	o := &Outcome{grid: c.Grid, objective: c.Objective, inputs: proteome.Names(c.Sources), warnings: []string{}}
	warn := func(message string) {
		o.warnings = append(o.warnings, message)
		if c.Warn != nil {
			c.Warn(message)
		}
	}
	database, err := readDatabase(ctx, c.Sources, c.Targets, c.cells(), warn)
	if err != nil {
		return nil, err
	}
	sites, err := placeSites(database, c.Sites)
	if err != nil {
		return nil, err
	}
	if !c.Recipe.Limits.ByMass() && !slices.ContainsFunc(c.Settings, comparison.Setting.Limited) {
		// This warning is saved in the folder, with its advice.
		warn("with no limit on length or mass, every enzyme covers every residue; " +
			"for peptides that a mass spectrometer sees, try --min-length 7 --max-length 30")
	}
	count := comparejob.Job{Name: proteome.SomeOf(o.inputs), Grid: comparejob.Grid(c.Grid), Database: database, Progress: c.Progress}
	if o.Result, err = count.Run(ctx, fleet); err != nil {
		return nil, err
	}
	o.Targeted = len(c.Targets) > 0
	o.Sites = sites
	o.Rank()
	if c.Objective != nil {
		if err := o.rankByObjective(ctx, c.Host, *c.Objective); err != nil {
			return nil, err
		}
	}
	return o, nil
}
