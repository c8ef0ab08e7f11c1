// Package sdktest tests plugins. Its suite is the one that "pepfleet plugins check" runs.
package sdktest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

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
	if p.Init != nil {
		if err := p.Init(); err != nil {
			t.Errorf("Init: %v", err)
			return
		}
	}
	for _, result := range Conform(p, p) {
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
	d := &pluginv1.Description{
		Name: p.Name, Version: p.Version, Summary: p.Summary,
		Enzyme: p.Enzyme != nil, Columns: p.Columns, MatchScorer: p.MatchScorer != nil,
	}
	results := []Result{{Name: "description", Err: d.Check()}}
	if (p.PeptideScorer != nil) != (len(p.Columns) > 0) {
		results[0].Err = errors.New("a PeptideScorer and its Columns go together")
	}
	if p.Enzyme != nil {
		// The last is over the 4 MiB to which gRPC limits a message by default.
		proteins := append(sequences(), strings.Repeat("ACDEFGHIKLMNPQRSTVWY", 220_000))
		results = append(results, checkAnswers("enzyme", proteins, p, again, askEnzyme)...)
	}
	if p.PeptideScorer != nil {
		results = append(results, checkAnswers("peptide scorer", peptides(), p, again, askPeptideScorer)...)
	}
	if p.MatchScorer != nil {
		results = append(results, checkAnswers("match scorer", matches(), p, again, askMatchScorer)...)
	}
	return results
}

// question asks a plugin about one item, and checks the answer against the protocol.
type question[Item any, N int | float64] func(sdk.Plugin, Item) ([]N, error)

func askEnzyme(p sdk.Plugin, sequence string) ([]int, error) {
	positions := p.Enzyme.Cut(sequence)
	return positions, pluginv1.CheckCuts(positions, len(sequence))
}

func askPeptideScorer(p sdk.Plugin, peptide sdk.Peptide) ([]float64, error) {
	if scores := p.PeptideScorer.ScorePeptide(peptide); scores != nil {
		return scores, pluginv1.CheckScores(scores, len(p.Columns))
	}
	return nil, nil
}

func askMatchScorer(p sdk.Plugin, m sdk.Match) ([]float64, error) {
	if score, accept := p.MatchScorer.ScoreMatch(m); accept {
		return []float64{score}, pluginv1.CheckScores([]float64{score}, 1)
	}
	return nil, nil
}

// try asks the question, turns a panic into an error, and names the item in any error.
func (ask question[Item, N]) try(p sdk.Plugin, item Item) (answer []N, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
		if err != nil {
			err = fmt.Errorf("for %.120s: %w", fmt.Sprintf("%+v", item), err)
		}
	}()
	answer, err = ask(p, item)
	return slices.Clone(answer), err // The plugin may reuse its memory.
}

// checkAnswers asks p about every item. It then asks again about them in reverse order, and compares the answers.
func checkAnswers[Item any, N int | float64](kind string, items []Item, p, again sdk.Plugin, ask question[Item, N]) []Result {
	valid := Result{Name: kind + " gives valid answers"}
	answers := make([][]N, len(items))
	for i, item := range items {
		if answers[i], valid.Err = ask.try(p, item); valid.Err != nil {
			return []Result{valid}
		}
	}
	for i, item := range slices.Backward(items) {
		second, err := ask.try(again, item)
		if err == nil && !slices.Equal(second, answers[i]) {
			err = fmt.Errorf("for %.120s it said %.80s, and then %.80s",
				fmt.Sprintf("%+v", item), fmt.Sprint(answers[i]), fmt.Sprint(second))
		}
		if err != nil {
			return []Result{valid, {Name: kind + " is deterministic", Err: err}}
		}
	}
	return []Result{valid, {Name: kind + " is deterministic"}}
}

// sequences has every letter alone, doubled and at each end, and random ones of many lengths.
func sequences() (all []string) {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	for _, letter := range strings.Split(letters, "") {
		all = append(all, letter, letter+letter, letter+"GAG", "GAG"+letter, strings.Repeat(letter, 20))
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 200 {
		sequence := make([]byte, 1+i*i/20)
		for j := range sequence {
			sequence[j] = letters[random.IntN(len(letters))]
		}
		all = append(all, string(sequence))
	}
	return all
}

func peptides() (all []sdk.Peptide) {
	const neighbours = "-KRPX"
	for i, sequence := range sequences() {
		all = append(all, sdk.Peptide{
			Sequence: sequence, Before: neighbours[i%5], After: neighbours[i/5%5], Missed: min(i%3, len(sequence)-1),
		})
	}
	return all
}

// matches returns random matches, after two that have no error and little or no intensity.
func matches() []sdk.Match {
	random := rand.New(rand.NewPCG(1, 1))
	all := []sdk.Match{{}, {HasMobility: true, PeptideIntensity: 1}}
	for i := range 300 {
		m := sdk.Match{
			MassErrorPPM: 8 * random.NormFloat64(), TimeErrorSD: 2 * random.NormFloat64(),
			PeptideIntensity: 1e5 * random.ExpFloat64(), FeatureIntensity: 1e5 * random.ExpFloat64(),
			HasMobility: i%2 == 0,
		}
		m.TimeErrorMin = 0.07 * m.TimeErrorSD
		if m.HasMobility {
			m.MobilityError = random.NormFloat64()
		}
		all = append(all, m)
	}
	return all
}
