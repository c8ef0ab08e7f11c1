package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// savedTransfer is the folder of one run, or of a study.
type savedTransfer struct {
	analysis.Saved
	summary analysis.Summary
	runs    []study.Run
}

// openSaved gives the flags that are not set the values that were saved.
func (a *app) openSaved(dir string, f *transferSettings) (saved savedTransfer, err error) {
	saved.Saved, saved.summary, err = analysis.Open(dir, a.term.Warn)
	if errors.Is(err, analysis.ErrStudy) {
		var whole study.Summary
		whole, err = study.Open(dir)
		saved.Options, saved.Scorer = whole.Options, whole.Scorer
		for _, outcome := range whole.Runs {
			saved.runs = append(saved.runs, outcome.Run)
		}
	}
	if err != nil {
		return saved, err
	}
	given := f.options()
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if actsOnReading(f.flags.Lookup(name)) && !slices.Equal(given[name], saved.Options[name]) {
			return saved, usage.Errorf("--%s acts on the original files, which --from does not read; use --config %s/%s in its place", name, dir, analysis.SettingsFile)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(saved.Options)) {
		// A folder may be anybody's, so it names no program to run and no file to read.
		if slices.Contains(pluginOptions(), name) || name == "no-report" || given[name] != nil || slices.ContainsFunc(overruledBy(name), func(rival string) bool { return given[rival] != nil }) {
			continue
		}
		if !slices.Contains(f.names, name) {
			return saved, fmt.Errorf("%s was saved with --%s, which this pepfleet does not know; use a newer one", dir, name)
		}
		for _, value := range saved.Options[name] {
			if err := f.flags.Set(name, value); err != nil {
				return saved, fmt.Errorf("%s is damaged: %w", dir, err)
			}
		}
		config.MarkInherited(f.flags.Lookup(name))
	}
	return saved, nil
}

const readingKey = "pepfleet_reading"

// markReading notes that a flag has had its effect by the time that the sources are saved.
func markReading(flag *pflag.Flag) { config.Mark(flag, readingKey) }

func actsOnReading(flag *pflag.Flag) bool { return flag.Annotations[readingKey] != nil }

// overruledBy lists the flags that, on the command line, take the place of a saved or configured one.
func overruledBy(name string) []string {
	switch side, shared, _ := strings.Cut(name, "-"); {
	case name == "ppm" || name == "nsd" || name == "imdiff":
		return []string{"grid-" + name}
	case name == "subset" || name == "subset-n":
		return []string{"subset", "subset-n"}
	case name == "quant" || name == "quant-run" || name == "features" || name == "spectra":
		return []string{"runs"}
	case name == "runs" || name == "within-groups":
		return []string{"features"}
	case (side == "ident" || side == "quant") && slices.Contains(sharedFilters(), shared):
		return []string{shared}
	default:
		return nil
	}
}

// dropOverruled lets the settings of one transfer serve as the configuration of another kind.
func (f *transferSettings) dropOverruled() {
	typed := func(name string) bool { return f.flags.Changed(name) && !config.IsInherited(f.flags.Lookup(name)) }
	for _, name := range f.names {
		if flag := f.flags.Lookup(name); config.IsInherited(flag) && slices.ContainsFunc(overruledBy(name), typed) {
			reset(flag)
		}
	}
}

func reset(flag *pflag.Flag) {
	if fixed, ok := flag.Value.(*axis); ok {
		*fixed = axis{}
	} else {
		_ = flag.Value.Set(flag.DefValue)
	}
	flag.Changed = false
}

// findScorer keeps the options with which an analysis was saved, unless others are given.
func (a *app) findScorer(ctx context.Context, f *transferSettings, saved *plugin.Ref) error {
	switch {
	case f.scorer == "":
		return nil
	case saved == nil || !config.IsInherited(f.flags.Lookup("score")) || len(a.plugins.Options) > 0:
		_, ref, err := a.plugins.Use(ctx, f.scorer, pluginflags.MatchScorer)
		f.Scorer = &ref
		return err
	}
	p, err := a.plugins.Find(ctx, f.scorer, pluginflags.MatchScorer)
	if err != nil {
		return fmt.Errorf("the analysis was scored by %s: %w", saved, err)
	}
	f.Scorer = new(p.Ref())
	f.Scorer.Options = saved.Options
	return a.plugins.Host.Verify(ctx, *f.Scorer)
}

// openAnalysis computes the results of a saved analysis again, to be drawn.
func (a *app) openAnalysis(ctx context.Context, dir string) (*analysis.Analysis, error) {
	f := &transferSettings{}
	f.add(&cobra.Command{}, new(recipeflags.Enzymes))
	saved, err := a.openSaved(dir, f)
	switch {
	case err != nil:
		return nil, err
	case saved.runs != nil:
		return nil, fmt.Errorf("%s: %w; name the folder of one of its runs, or draw it all again with transfer --from", dir, analysis.ErrStudy)
	}
	if err := f.settle(); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", dir, err)
	}
	if err := a.plugins.Open(ctx, ""); err != nil {
		return nil, err
	}
	if err := a.findScorer(ctx, f, saved.Scorer); err != nil {
		return nil, err
	}
	result, err := analysis.Run(ctx, analysis.Means{Plugins: a.plugins.Host}, f.Settings, saved.Sources)
	if err == nil && result.Summary().Transfers != saved.summary.Transfers {
		a.term.Warn(fmt.Sprintf("this pepfleet, or its scorer, finds %d transfers where the tables of %s have %d; transfer --from brings them up to date",
			result.Summary().Transfers, dir, saved.summary.Transfers))
	}
	return result, err
}
