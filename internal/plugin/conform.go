package plugin

import (
	"context"
	"math"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

// Conform runs the conformance suite on a loaded plugin. Every item goes to two processes, in
// different batches, so that an answer that depends on the process or on the batch by more than the tolerance shows.
func (h *Host) Conform(ctx context.Context, p *Plugin, ref Ref, tolerance float64) []sdktest.Result {
	if err := h.Verify(ctx, ref); err != nil {
		return []sdktest.Result{{Name: "starts with its options", Err: err}}
	}
	other := NewHost(h.cfg)
	defer other.Close()
	twin := *p
	twin.pool = newPool(h.cfg, p.pool.program, nil)
	other.plugins = []*Plugin{&twin}
	return sdktest.ConformServers(ctx, proxy{host: h, ref: ref}, proxy{host: other, ref: ref}, tolerance)
}

// proxy puts a plugin's processes behind the interface of a server, which is what the suite tests.
type proxy struct {
	pluginv1.UnimplementedPluginServer
	pluginv1.UnimplementedExtensionServer
	host *Host
	ref  Ref
}

func (p proxy) Describe(context.Context, *pluginv1.DescribeRequest) (*pluginv1.Description, error) {
	return p.host.Describe(p.ref), nil
}

func (p proxy) Cut(ctx context.Context, request *pluginv1.CutRequest) (*pluginv1.CutResponse, error) {
	all, err := p.host.Cut(ctx, p.ref, request, &pluginv1.CutResponse{})
	response := &pluginv1.CutResponse{}
	for _, sites := range all {
		response.Counts = append(response.Counts, uint32(len(sites.Positions)))
		for i := range sites.Positions {
			site := sites.At(i)
			response.Positions = append(response.Positions, site.At)
			// Rounding may have made a probability 0, which a plugin must not send.
			response.Probabilities = append(response.Probabilities, max(site.Probability, math.SmallestNonzeroFloat64))
			response.NScars = append(response.NScars, uint32(site.NScar))
			response.CScars = append(response.CScars, uint32(site.CScar))
		}
	}
	return response, err
}

func (p proxy) ScorePeptides(ctx context.Context, batch *pluginv1.PeptideBatch) (*pluginv1.Scores, error) {
	numbers, texts, err := p.host.ScorePeptides(ctx, p.ref, batch)
	return asScores(numbers, texts), err
}

func (p proxy) ScoreMatches(ctx context.Context, batch *pluginv1.MatchBatch) (*pluginv1.Scores, error) {
	numbers, err := p.host.ScoreMatches(ctx, p.ref, batch)
	return asScores(numbers, nil), err
}

func (p proxy) ScoreGrid(ctx context.Context, grid *pluginv1.Grid) (*pluginv1.Scores, error) {
	numbers, err := p.host.ScoreGrid(ctx, p.ref, grid)
	return asScores(numbers, nil), err
}

// asScores turns values that the host has accepted back into an answer, in which NaN is not allowed.
func asScores(numbers []float64, texts []string) *pluginv1.Scores {
	scores := &pluginv1.Scores{Values: numbers, Texts: texts}
	for i, x := range numbers {
		if math.IsNaN(x) {
			scores.Values[i] = 0
			scores.Missing = append(scores.Missing, uint32(i))
		}
	}
	return scores
}
