package transfercmd

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	pipeline "github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// findPlugins completes the settings with the scorer, the sweep and the objective that they name. saved may be nil.
// A plugin keeps the options with which it was saved, unless it is named again or others are given.
func findPlugins(
	ctx context.Context, plugins *pluginflags.Flags, s settings.Settings, saved *pipeline.Saved, typed settings.Options,
) (_ settings.Settings, err error) {
	var earlier folder.Archive
	if saved != nil {
		earlier = saved.Archive
	}
	find := func(key, name, kind string, savedRef *plugin.Ref) (*plugin.Ref, error) {
		if name == "" {
			return nil, nil
		}
		if savedRef == nil || typed.Has(key) || len(plugins.Options) > 0 {
			_, ref, err := plugins.Use(ctx, name, kind)
			return &ref, err
		}
		ref, err := plugins.Reuse(ctx, name, kind, *savedRef)
		return &ref, err
	}

	// The axes of a folder are never read again, since they may name files, and a folder may be anybody's.
	if !typed.Has("sweep") && slices.Equal(s.SweepAxes, earlier.Options["sweep"]) {
		plugins.ReuseSweep(earlier.Sweep)
	} else if err := plugins.ReadSweep(s.SweepAxes); err != nil {
		return s, err
	}
	if s.Scorer, err = find("score", s.ScorerName, pluginflags.MatchScorer, earlier.Scorer); err != nil {
		return s, err
	}
	if s.Objective, err = find("objective", s.ObjectiveName, pluginflags.Objective, earlier.Objective); err != nil {
		return s, err
	}
	var swept []plugin.Ref
	if s.Scorer != nil {
		swept = append(swept, *s.Scorer)
	}
	s.Sweep, err = plugins.SweepOf(swept, "the plugin of --score")
	return s, err
}
