// Package scorer lets a plugin score the matches of a transfer.
package scorer

import (
	"context"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// New returns the plugin that ref names as a transfer.Scorer, or nil if ref is nil.
func New(ctx context.Context, host *plugin.Host, ref *plugin.Ref) transfer.Scorer {
	if ref == nil {
		return nil
	}
	return func(evidence []transfer.Evidence) ([]float64, error) {
		return host.ScoreMatches(ctx, *ref, batchOf(evidence, host.Describe(*ref).GetWants().GetPair()))
	}
}

func batchOf(evidence []transfer.Evidence, withSides bool) *pluginv1.MatchBatch {
	b := &pluginv1.MatchBatch{}
	for _, e := range evidence {
		b.MassErrorPpm = append(b.MassErrorPpm, e.MassErrorPPM)
		b.MobilityError = append(b.MobilityError, e.MobilityError)
		b.TimeErrorMin = append(b.TimeErrorMin, e.TimeErrorMin)
		b.TimeErrorSd = append(b.TimeErrorSd, e.TimeErrorSD)
		b.PeptideIntensity = append(b.PeptideIntensity, e.PeptideIntensity)
		b.FeatureIntensity = append(b.FeatureIntensity, e.FeatureIntensity)
		if withSides {
			p, f := sidesOf(e)
			b.Peptides = append(b.Peptides, p)
			b.Features = append(b.Features, f)
		}
	}
	return b
}

// sidesOf shows a decoy as its peptide, with the feature at the same error from that.
// A scorer that could tell decoys by their mass would reject them, and so make every q-value too low.
func sidesOf(e transfer.Evidence) (*pluginv1.MatchPeptide, *pluginv1.MatchFeature) {
	t, f := e.Sides.Target, e.Sides.Feature
	p := t.Peptide
	featureMH := f.MassMH * (p.MassMH / t.MassMH)
	peptideSide := &pluginv1.MatchPeptide{
		Sequence: validText(p.Sequence), Peptidoform: validText(p.Name()), Protein: validText(p.Protein),
		Charge: int32(t.Charge), Mass: p.MassMH - chem.ProtonDa, Time: t.RTMin, Mobility: knownMobility(t.Mobility),
	}
	featureSide := &pluginv1.MatchFeature{
		Charge: int32(f.Charge), Mass: featureMH - chem.ProtonDa, Time: f.RTMin, Mobility: knownMobility(f.Mobility),
	}
	return peptideSide, featureSide
}

// validText mends text from a report, since protobuf insists on UTF-8.
func validText(text string) string { return strings.ToValidUTF8(text, "?") }

// knownMobility returns NaN for 0, which tools write where there is no mobility.
func knownMobility(mobility float64) float64 {
	if mobility > 0 {
		return mobility
	}
	return math.NaN()
}
