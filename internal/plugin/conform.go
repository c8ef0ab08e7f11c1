package plugin

import (
	"context"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

// Conform runs the conformance suite on a loaded plugin. Every item goes to one
// process alone, and to another as the second of a batch, so that an answer that
// depends on the process or on the batch shows.
func (h *Host) Conform(ctx context.Context, p *Plugin, ref Ref) []sdktest.Result {
	if err := h.Verify(ctx, ref); err != nil {
		return []sdktest.Result{{Name: "starts with its options", Err: err}}
	}
	other := NewHost(h.cfg)
	defer other.Close()
	other.plugins = []*Plugin{p}
	alone := proxy{Plugin: p, ctx: ctx, host: h, ref: ref}
	second := proxy{Plugin: p, ctx: ctx, host: other, ref: ref, padding: 1}
	return sdktest.Conform(alone.asSDKPlugin(), second.asSDKPlugin())
}

// proxy puts a plugin's process behind the SDK's interfaces. Those return no
// errors, so it panics, which the suite reports as a failed check.
type proxy struct {
	*Plugin
	ctx  context.Context
	host *Host
	ref  Ref
	// padding is how many dummy items go before the real one in each batch.
	padding int
}

func (p proxy) asSDKPlugin() sdk.Plugin {
	plugin := sdk.Plugin{Name: p.GetName(), Version: p.GetVersion(), Summary: p.GetSummary(), Columns: p.GetColumns()}
	if p.GetEnzyme() {
		plugin.Enzyme = p
	}
	if len(plugin.Columns) > 0 {
		plugin.PeptideScorer = p
	}
	if p.GetMatchScorer() {
		plugin.MatchScorer = p
	}
	return plugin
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// padded returns one field of a batch: padding copies of dummy, then the real values.
func padded[T any](padding int, dummy T, values ...T) []T {
	return append(slices.Repeat([]T{dummy}, padding), values...)
}

func (p proxy) Cut(sequence string) (positions []int) {
	cuts := must(p.host.Cut(p.ctx, p.ref, &pluginv1.CutRequest{
		Residues: padded(p.padding, 'K', []byte(sequence)...),
		Lengths:  padded(p.padding, 1, uint32(len(sequence))),
	}, &pluginv1.CutResponse{}))
	for _, position := range cuts[p.padding] {
		positions = append(positions, int(position))
	}
	return positions
}

func (p proxy) ScorePeptide(peptide sdk.Peptide) []float64 {
	columns := len(p.GetColumns())
	scores := must(p.host.ScorePeptides(p.ctx, p.ref, &pluginv1.PeptideBatch{
		Residues: padded(p.padding, 'K', []byte(peptide.Sequence)...),
		Lengths:  padded(p.padding, 1, uint32(len(peptide.Sequence))),
		Before:   padded(p.padding, '-', peptide.Before),
		After:    padded(p.padding, '-', peptide.After),
		Missed:   padded(p.padding, 0, uint32(peptide.Missed)),
	}, columns))
	if math.IsNaN(scores[p.padding*columns]) {
		return nil
	}
	return scores[p.padding*columns:]
}

func (p proxy) ScoreMatch(m sdk.Match) (score float64, accept bool) {
	if !m.HasMobility {
		m.MobilityError = math.NaN()
	}
	scores := must(p.host.ScoreMatches(p.ctx, p.ref, &pluginv1.MatchBatch{
		MassErrorPpm:     padded(p.padding, 1, m.MassErrorPPM),
		TimeErrorMin:     padded(p.padding, 1, m.TimeErrorMin),
		TimeErrorSd:      padded(p.padding, 1, m.TimeErrorSD),
		MobilityError:    padded(p.padding, 1, m.MobilityError),
		PeptideIntensity: padded(p.padding, 1, m.PeptideIntensity),
		FeatureIntensity: padded(p.padding, 1, m.FeatureIntensity),
	}))
	return scores[p.padding], !math.IsNaN(scores[p.padding])
}
