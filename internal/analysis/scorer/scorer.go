// Package scorer lets a plugin score the matches of a transfer.
package scorer

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// batchSize is the number of pairs in one call of the plugin, which is about 400 kB.
const batchSize = 8192

// New returns the plugin that ref names as a transfer.Scorer, or nil if ref is nil.
func New(ctx context.Context, host *plugin.Host, ref *plugin.Ref) transfer.Scorer {
	if ref == nil {
		return nil
	}
	return inBatches(func(batch *pluginv1.MatchBatch) ([]float64, error) { return host.ScoreMatches(ctx, *ref, batch) })
}

func inBatches(score func(*pluginv1.MatchBatch) ([]float64, error)) transfer.Scorer {
	return func(evidence []transfer.Evidence) (all []float64, err error) {
		for some := range slices.Chunk(evidence, batchSize) {
			b := &pluginv1.MatchBatch{}
			for _, e := range some {
				b.MassErrorPpm = append(b.MassErrorPpm, e.MassErrorPPM)
				b.MobilityError = append(b.MobilityError, e.MobilityError)
				b.TimeErrorMin = append(b.TimeErrorMin, e.TimeErrorMin)
				b.TimeErrorSd = append(b.TimeErrorSd, e.TimeErrorSD)
				b.PeptideIntensity = append(b.PeptideIntensity, e.PeptideIntensity)
				b.FeatureIntensity = append(b.FeatureIntensity, e.FeatureIntensity)
			}
			scores, err := score(b)
			if err != nil {
				return nil, err
			}
			all = append(all, scores...)
		}
		return all, nil
	}
}
