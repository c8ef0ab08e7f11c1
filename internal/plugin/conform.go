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
	other := NewHost(h.cfg)
	defer other.Close()
	other.plugins = []*Plugin{p}
	if err := h.Verify(ctx, ref); err != nil {
		return []sdktest.Result{{Name: "starts with its options", Err: err}}
	}
	return sdktest.Conform(proxy{ctx, h, ref, p, 0}.plugin(), proxy{ctx, other, ref, p, 1}.plugin())
}

// proxy is a process behind the SDK's interfaces. They have no errors, so it panics, which the suite expects.
type proxy struct {
	ctx  context.Context
	host *Host
	ref  Ref
	*Plugin
	// lead is how many other items go before each in its batch.
	lead int
}

func (p proxy) plugin() sdk.Plugin {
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

func after[T any](lead int, filler T, item ...T) []T {
	return append(slices.Repeat([]T{filler}, lead), item...)
}

func (p proxy) Cut(sequence string) (positions []int) {
	batch := &pluginv1.CutRequest{Residues: after(p.lead, 'K', []byte(sequence)...), Lengths: after(p.lead, 1, uint32(len(sequence)))}
	for _, position := range must(p.host.Cut(p.ctx, p.ref, batch, &pluginv1.CutResponse{}))[p.lead] {
		positions = append(positions, int(position))
	}
	return positions
}

func (p proxy) ScorePeptide(peptide sdk.Peptide) []float64 {
	columns := len(p.GetColumns())
	scores := must(p.host.ScorePeptides(p.ctx, p.ref, &pluginv1.PeptideBatch{
		Residues: after(p.lead, 'K', []byte(peptide.Sequence)...), Lengths: after(p.lead, 1, uint32(len(peptide.Sequence))),
		Before: after(p.lead, '-', peptide.Before), After: after(p.lead, '-', peptide.After), Missed: after(p.lead, 0, uint32(peptide.Missed)),
	}, columns))[p.lead*columns:]
	if math.IsNaN(scores[0]) {
		return nil
	}
	return scores
}

func (p proxy) ScoreMatch(m sdk.Match) (score float64, accept bool) {
	if !m.HasMobility {
		m.MobilityError = math.NaN()
	}
	score = must(p.host.ScoreMatches(p.ctx, p.ref, &pluginv1.MatchBatch{
		MassErrorPpm: after(p.lead, 1, m.MassErrorPPM), TimeErrorMin: after(p.lead, 1, m.TimeErrorMin), TimeErrorSd: after(p.lead, 1, m.TimeErrorSD),
		MobilityError: after(p.lead, 1, m.MobilityError), PeptideIntensity: after(p.lead, 1, m.PeptideIntensity), FeatureIntensity: after(p.lead, 1, m.FeatureIntensity),
	}))[p.lead]
	return score, !math.IsNaN(score)
}
