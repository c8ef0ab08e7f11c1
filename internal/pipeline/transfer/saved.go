package transfer

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Saved is the folder of a single transfer, or of a study.
type Saved struct {
	Dir string
	// The archive of a study has no sources, which are in the folders of its runs.
	folder.Archive
	// Runs is nil unless the folder is a study's.
	Runs []Run

	// failures has the error of each run of a study that failed.
	failures map[string]string
	// transfers is the number that the saved tables of a single transfer have.
	transfers int
}

// Open reads a folder. It warns of tables that were changed after they were saved.
func Open(ctx context.Context, dir string, warn func(string)) (*Saved, error) {
	if err := outdir.Recover(ctx, dir); err != nil {
		return nil, err
	}
	archive, summary, err := folder.Open(dir, warn)
	if errors.Is(err, folder.ErrStudy) {
		return openStudy(dir)
	}
	return &Saved{Dir: dir, Archive: archive, transfers: summary.Transfers}, err
}

func openStudy(dir string) (*Saved, error) {
	summary, err := folder.ReadSummary[Summary](dir, studyVersion)
	if err != nil {
		return nil, err
	}
	archive := folder.Archive{Options: summary.Options, Scorer: summary.Scorer, Sweep: summary.Sweep, Objective: summary.Objective}
	saved := &Saved{Dir: dir, Archive: archive, failures: map[string]string{}}
	for _, outcome := range summary.Runs {
		// The name becomes a path, which must stay inside the folder.
		if err := checkRunName(outcome.Name); err != nil {
			return nil, err
		}
		saved.Runs = append(saved.Runs, outcome.Run)
		saved.failures[outcome.Name] = outcome.Error
	}
	return saved, nil
}

// Settings returns the saved settings, but for those that the given options replace or overrule.
func (s *Saved) Settings(given settings.Options) (settings.Settings, error) {
	known := settings.Keys()
	for _, key := range slices.Sorted(maps.Keys(s.Options)) {
		if !slices.Contains(known, key) {
			return settings.Settings{}, fmt.Errorf("%s was saved with --%s, which this pepfleet does not know; use a newer one", s.Dir, key)
		}
	}
	decoded, err := settings.Decode(given.OverSaved(s.Options))
	if err != nil {
		err = fmt.Errorf("%s is damaged: %w", s.Dir, err)
	}
	return decoded, err
}

// Recompute gives the results of a saved single transfer again, in this process, and writes nothing.
// It warns if they are not those of the saved tables.
func (s *Saved) Recompute(ctx context.Context, with settings.Settings, host *plugin.Host, warn func(string)) (*analysis.Result, error) {
	result, err := analysis.Run(ctx, s.Sources, with, analysis.Tools{Host: host})
	if err == nil && result.Performance.Transfers != s.transfers {
		warn(fmt.Sprintf("this pepfleet, or its scorer, finds %d transfers where the tables of %s have %d; "+
			"transfer --from brings them up to date", result.Performance.Transfers, s.Dir, s.transfers))
	}
	return result, err
}

// HasFailed reports whether a run of a study has no result.
func (s *Saved) HasFailed(run string) bool { return s.failures[run] != "" }
