package grid

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// judgedPairs is the size of a scorer's batch, about 400 kB.
const judgedPairs = 8192

// Judge returns the match scorer as a transfer.Scorer, or nil if there is none.
func Judge(ctx context.Context, host *plugin.Host, scorer *plugin.Ref) transfer.Scorer {
	if scorer == nil {
		return nil
	}
	return func(evidence []transfer.Evidence) (all []float64, err error) {
		for some := range slices.Chunk(evidence, judgedPairs) {
			b := &pluginv1.MatchBatch{}
			for _, e := range some {
				b.MassErrorPpm, b.MobilityError = append(b.MassErrorPpm, e.MassErrorPPM), append(b.MobilityError, e.MobilityError)
				b.TimeErrorMin, b.TimeErrorSd = append(b.TimeErrorMin, e.TimeErrorMin), append(b.TimeErrorSd, e.TimeErrorSD)
				b.PeptideIntensity, b.FeatureIntensity = append(b.PeptideIntensity, e.PeptideIntensity), append(b.FeatureIntensity, e.FeatureIntensity)
			}
			scores, err := host.ScoreMatches(ctx, *scorer, b)
			if err != nil {
				return nil, err
			}
			all = append(all, scores...)
		}
		return all, nil
	}
}
