// Package sdktest tests plugins. Its suite is the one that "pepfleet plugins check" runs.
package sdktest

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// T is the part of *testing.T that Check needs.
type T interface {
	Helper()
	Errorf(format string, args ...any)
}

// Check runs the conformance suite on a plugin, in this process and with its options as they are.
func Check(t T, p sdk.Plugin) {
	t.Helper()
	initAndReport(t, p, func() []Result { return Conform(p, p) })
}

// CheckExtended is Check for an extended plugin.
func CheckExtended(t T, e sdk.Extended) {
	t.Helper()
	server := e.Server()
	initAndReport(t, e.Plugin, func() []Result { return ConformServers(context.Background(), server, server, 0) })
}

func initAndReport(t T, p sdk.Plugin, conform func() []Result) {
	t.Helper()
	if p.Init != nil {
		if err := p.Init(); err != nil {
			t.Errorf("Init: %v", err)
			return
		}
	}
	for _, result := range conform() {
		if result.Err != nil {
			t.Errorf("%s: %v", result.Name, result.Err)
		}
	}
}

// Digest returns the pieces into which an enzyme cuts a sequence.
func Digest(e sdk.Enzyme, sequence string) (pieces []string) {
	start := 0
	for _, end := range append(slices.Clone(e.Cut(sequence)), len(sequence)) {
		pieces = append(pieces, sequence[start:end])
		start = end
	}
	return pieces
}

// Result is the outcome of one check.
type Result struct {
	Name string
	Err  error
}

// Conform runs the suite on two instances of a plugin, which must agree. A panic is a failed check.
func Conform(p, again sdk.Plugin) []Result {
	results := ConformServers(context.Background(), sdk.Extended{Plugin: p}.Server(), sdk.Extended{Plugin: again}.Server(), 0)
	if (p.PeptideScorer != nil) != (len(p.Columns) > 0) {
		results[0].Err = errors.New("a PeptideScorer and its Columns go together")
	}
	return results
}

// ConformServers is Conform for two configured servers of the protocol. Their scores and
// probabilities may differ by the tolerance, or by one in the last of the digits that the plugin declares.
func ConformServers(ctx context.Context, first, again pluginv1.PluginServer, tolerance float64) []Result {
	d, err := first.Describe(ctx, &pluginv1.DescribeRequest{Revision: pluginv1.Revision})
	if err != nil {
		return []Result{{Name: "description", Err: plain(err)}}
	}
	if d.GetDigits() > 0 {
		// The margin is for the error of the subtraction.
		tolerance = max(tolerance, 1.001*math.Pow10(-int(d.GetDigits())))
	}
	s := suite{first: first, again: again, description: d, tolerance: tolerance}
	results := []Result{{Name: "description", Err: d.Check()}}
	if d.GetEnzyme() {
		results = append(results, checkAnswers(ctx, s, "enzyme", proteins(), askEnzyme)...)
	}
	if len(d.GetColumns()) > 0 {
		results = append(results, checkAnswers(ctx, s, "peptide scorer", peptides(), askPeptideScorer)...)
	}
	if d.GetMatchScorer() {
		results = append(results, checkAnswers(ctx, s, "match scorer", matches(), askMatchScorer)...)
	}
	if d.GetObjective() {
		results = append(results, checkAnswers(ctx, s, "objective", []string{"compare", "transfer"}, askObjective)...)
	}
	return results
}
