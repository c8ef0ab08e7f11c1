package quantify

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/quantplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// transferOverview is how the transfers of all runs fared against their decoys.
type transferOverview struct {
	quantplot.Transfers
	weights     studywide.Weights
	decoyWeight float64
}

// newLibrary returns nil if there is nothing to transfer.
func (st *openStudy) newLibrary(s Settings) *studywide.Library {
	if s.NoTransfer || len(st.runs) < 2 {
		return nil
	}
	// Fractions are neighbours by their order, whatever their numbers.
	fractions := slices.Compact(slices.Sorted(slices.Values(lists.Map(st.runs, func(r *openRun) int { return r.Fraction }))))
	return studywide.NewLibrary(len(st.ions), lists.Map(st.runs, func(r *openRun) studywide.Run {
		run := studywide.Run{Own: r.links.Own}
		run.Fraction = slices.Index(fractions, r.Fraction)
		if s.WithinGroups {
			run.Group = r.Group
		}
		return run
	}))
}

var errNoDonor = errors.New("no other run that it may draw on has identifications")

// matching is one run, ready for transfers. If it can get none, it has no Matcher, and declined says why.
type matching struct {
	*studywide.Matcher
	declined error
	signals  []studywide.Signal
}

// prepare is called again for each step, since the matchers of all runs would not fit in memory. It is safe for concurrent use.
func (st *openStudy) prepare(library *studywide.Library, i int) (m matching, err error) {
	r := st.runs[i]
	if r.failure != nil {
		return m, nil
	}
	if m.signals, err = r.input.signals.get(); err != nil {
		return m, err
	}
	expected := library.Expect(i)
	if len(expected) == 0 {
		m.declined = errNoDonor
		return m, nil
	}
	m.Matcher, m.declined = studywide.NewMatcher(st.masses, expected, r.links, m.signals)
	return m, nil
}

// transfer gives each run the ions of the others, up to one q-value over all of them.
func (st *openStudy) transfer(ctx context.Context, library *studywide.Library, maxQ transfer.Limit) (*transferOverview, error) {
	examples, err := st.examples(ctx, library)
	if err != nil {
		return nil, err
	}
	weights := studywide.Learn(examples)
	overview := &transferOverview{weights: weights, decoyWeight: studywide.DecoyWeight(examples, weights)}
	hits := make([][]studywide.Hit, len(st.runs))
	decoys := make([][]float32, len(st.runs))
	err = inParallel(ctx, len(st.runs), func(i int) error {
		m, err := st.prepare(library, i)
		if err == nil && st.runs[i].failure == nil {
			hits[i], decoys[i] = st.runs[i].match(m, weights)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	allHits, allDecoys := slices.Concat(hits...), slices.Concat(decoys...)
	qValues := studywide.NewQValues(allHits, allDecoys, overview.decoyWeight)
	for _, r := range st.runs {
		r.accept(qValues, maxQ)
	}
	overview.Transfers = quantplot.NewTransfers(allHits, allDecoys, qValues, float64(maxQ))
	return overview, nil
}

// examples collects what the score learns from. A few runs, spread over the study, give far more than the weights need.
func (st *openStudy) examples(ctx context.Context, library *studywide.Library) ([]studywide.Examples, error) {
	const mostRuns = 16
	chosen := lists.Thin(lists.Range(len(st.runs)), mostRuns)
	examples := make([]studywide.Examples, len(chosen))
	err := inParallel(ctx, len(chosen), func(i int) error {
		m, err := st.prepare(library, chosen[i])
		if m.Matcher != nil {
			examples[i] = m.Examples()
		}
		return err
	})
	return examples, err
}

var statusOfOutcome = map[studywide.Outcome]status{
	studywide.NoCandidate: noCandidate, studywide.SharedSignal: sharedFeature, studywide.Ambiguous: ambiguous,
}

// match gives each ion that the run lacks its best signal, for now with the score in place of the q-value.
func (r *openRun) match(m matching, weights studywide.Weights) (hits []studywide.Hit, decoys []float32) {
	r.declined = m.declined
	unsought := noDonor
	if m.Matcher == nil && !errors.Is(m.declined, errNoDonor) {
		unsought = notAligned
	}
	for ion, s := range r.status {
		if s == notSought {
			r.status[ion] = unsought
		}
	}
	if m.Matcher == nil {
		return nil, nil
	}
	r.borrowed = m.Borrowed
	r.alignment = quantplot.Alignment{
		Anchors: m.Anchors, Drift: m.Drift, MassByTime: m.Calibration.ByTime, WidthMin: m.TypicalMin, WidthPPM: m.TypicalPPM,
	}
	matches, decoys := m.Decide(weights)
	for _, match := range matches {
		switch {
		// An ion that the run has identified, with no signal of its mass there, is not moved to a signal elsewhere.
		case r.status[match.Ion] == identifiedNoFeature || r.status[match.Ion] == identified:
		case match.Outcome == studywide.Matched:
			r.set(match.Ion, &m.signals[match.Signal], transferred)
			r.q[match.Ion] = match.Score
			hits = append(hits, match.Hit)
		default:
			r.status[match.Ion] = statusOfOutcome[match.Outcome]
		}
	}
	return hits, decoys
}

// accept turns the scores into q-values, and takes back the transfers above the limit. Those keep their q-value.
func (r *openRun) accept(qValues studywide.QValues, maxQ transfer.Limit) {
	for ion, s := range r.status {
		if s != transferred {
			continue
		}
		r.q[ion] = qValues.Of(r.q[ion])
		if r.q[ion] > float32(maxQ) {
			r.status[ion] = rejected
			r.intensity[ion] = math.NaN()
			r.rtMin[ion] = float32(math.NaN())
			r.featureID[ion] = transfer.NoID
		}
	}
}
