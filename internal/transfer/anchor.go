package transfer

import (
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Anchor is a peptide that both runs identified.
type Anchor struct{ Ident, Quant *Peptide }

// DeltaRT is how many minutes later the peptide eluted in the ident run.
func (a Anchor) DeltaRT() float64 { return a.Ident.RTMin - a.Quant.RTMin }

// IntensityRatio is log2 of the ident intensity over the quant intensity. It is missing unless both are positive.
func (a Anchor) IntensityRatio() float64 {
	if a.Ident.Intensity > 0 && a.Quant.Intensity > 0 {
		return math.Log2(a.Ident.Intensity / a.Quant.Intensity)
	}
	return math.NaN()
}

func (a Anchor) identRT() float64 { return a.Ident.RTMin }

// Merge joins the runs by name and mass, and returns the anchors in order of name. If the quant run has
// several rows of a peptide, the one with the best score is taken. Unless exact is set, the masses may be
// measured ones. Pairs that agree in name but not in mass are returned as unlike.
func Merge(ident, quant []*Peptide, exact bool) (anchors, unlike []Anchor) {
	rows := make(map[string][]*Peptide, len(quant))
	for _, q := range quant {
		rows[q.Name()] = append(rows[q.Name()], q)
	}
	for _, p := range ident {
		var best *Peptide
		for _, q := range rows[p.Name()] {
			if sameMass(p.MassMH, q.MassMH, exact) && (best == nil || q.Score > best.Score) {
				best = q
			}
		}
		if best != nil {
			anchors = append(anchors, Anchor{p, best})
		} else if others := rows[p.Name()]; others != nil {
			unlike = append(unlike, Anchor{p, others[0]})
		}
	}
	copy(anchors, lists.SortedBy(anchors, func(a Anchor) string { return a.Ident.Name() }))
	return anchors, unlike
}

// FitRT models DeltaRT as a function of the time in the ident run.
func FitRT(anchors []Anchor, span float64) (*loess.Model, error) {
	return loess.Fit(lists.Map(anchors, Anchor.identRT), lists.Map(anchors, Anchor.DeltaRT), span)
}

// FitIntensity models IntensityRatio as a function of the time in the ident run, on the anchors that have a ratio.
func FitIntensity(anchors []Anchor, span float64) (*loess.Model, error) {
	anchors = slices.DeleteFunc(slices.Clone(anchors), func(a Anchor) bool { return math.IsNaN(a.IntensityRatio()) })
	return loess.Fit(lists.Map(anchors, Anchor.identRT), lists.Map(anchors, Anchor.IntensityRatio), span)
}

// Estimates evaluates a model at the time of each ident peptide.
func Estimates(model *loess.Model, ident []*Peptide) []loess.Estimate {
	return model.Predict(lists.Map(ident, func(p *Peptide) float64 { return p.RTMin }))
}

// Folds is the number of folds in the cross-validation of HeldOut.
const Folds = 5

// HeldOut returns a copy of all, the estimates of ident, in which each anchor's estimate comes from a model
// that was fitted without it. A model looks too good on the peptides that it was fitted on, and the more so
// the smaller its span.
func HeldOut(all []loess.Estimate, ident []*Peptide, anchors []Anchor, span float64) ([]loess.Estimate, error) {
	index := make(map[*Peptide]int, len(ident))
	for i, p := range ident {
		index[p] = i
	}
	all = slices.Clone(all)
	for fold := range Folds {
		var training []Anchor
		var held []*Peptide
		for i, a := range anchors { // Anchors are in order of name, which is unrelated to time.
			if i%Folds == fold {
				held = append(held, a.Ident)
			} else {
				training = append(training, a)
			}
		}
		model, err := FitRT(training, span)
		if err != nil {
			return nil, err
		}
		for i, estimate := range Estimates(model, held) {
			all[index[held[i]]] = estimate
		}
	}
	return all, nil
}
