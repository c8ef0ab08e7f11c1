package compare

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Job is one comparison.
type Job struct {
	Grid
	Sources []proteome.Source
	// Targets, if any, are the names or accessions to rank for.
	Targets []string

	// Warn, if set, is told of input that is suspect or skipped.
	Warn func(message string)
	// Progress, if set, is told how much of Steps is done, and in how many tasks.
	Progress func(steps, tasks int64)

	// partitionSize replaces taskPeptides, and coverSize taskResidues, in tests.
	partitionSize, coverSize int
}

// Steps is the whole of a job's progress.
const Steps = 1 << 40

// Outcome is a finished comparison.
type Outcome struct {
	*comparison.Result
	grid     Grid
	inputs   []string
	warnings []string
}

// Run compares the enzymes on a fleet.
func (j *Job) Run(ctx context.Context, fleet job.Fleet) (*Outcome, error) {
	o := &Outcome{grid: j.Grid, inputs: proteome.Names(j.Sources), warnings: []string{}}
	warn := func(message string) {
		if o.warnings = append(o.warnings, message); j.Warn != nil {
			j.Warn(message)
		}
	}
	db, err := j.read(ctx, warn)
	if err != nil {
		return nil, err
	}
	if !j.Digest.Limits.ByMass() && !slices.ContainsFunc(j.Settings, comparison.Setting.Limited) {
		warn("with no limit on length or mass, every enzyme covers every residue; for peptides that a mass spectrometer sees, try --min-length 7 --max-length 30")
	}
	head, err := json.Marshal(spec{Digest: j.Digest, ILEqual: j.ILEqual, Mapped: db.mapped})
	if err != nil {
		return nil, err
	}
	encoded := append(db.lines, head...) //nolint:gocritic // the two share their memory on purpose
	p := &plan{Job: j, names: db.names, proteome: comparison.NewProteome(encoded[:len(db.lines)])}
	p.result = comparison.NewResult(j.Names, j.Settings, p.proteome, db.names, db.mapped)
	p.result.Targeted, o.Result = len(j.Targets) > 0, p.result

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	err = fleet(ctx, dispatcher.Job{
		Kind: kindName, Name: proteome.SomeOf(o.inputs), Needs: plugin.IDs(plugin.RefsOf(j.Digest)...), Spec: encoded, Total: Steps, Output: &p.output,
		Tasks: func(yield func(dispatcher.Task, error) bool) {
			p.yield = yield
			for first := 0; first < len(j.Settings); first += comparison.AtOnce {
				if !p.offerRound(ctx, first) {
					return
				}
			}
		},
	})
	if err != nil {
		return nil, err
	}
	o.Rank()
	return o, nil
}
