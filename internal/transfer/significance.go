package transfer

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Significance is how surely a peptide was identified.
type Significance struct{ P, Bonferroni, BH, Q float64 }

// Method is a way to correct p-values for multiple testing.
type Method string

// The methods.
const (
	BH         Method = "bh"
	Bonferroni Method = "bonferroni"
	QValue     Method = "qvalue"
)

// Adjusted returns the p-value corrected by a method.
func (s Significance) Adjusted(m Method) float64 {
	switch m {
	case Bonferroni:
		return s.Bonferroni
	case QValue:
		return s.Q
	default:
		return s.BH
	}
}

// Class sums up the peptides whose scores are compared with each other.
type Class struct {
	Name            string
	Targets, Decoys int
	// Pi0 is the estimated share of false targets.
	Pi0 float64
}

// Assess sets the significance of each target from the decoys of its class (Käll et al. 2008).
// It is missing in a class without decoys, and Q is missing if Pi0 is.
func Assess(peptides []*Peptide) (classes []Class) {
	members := map[string][]*Peptide{}
	for _, p := range peptides {
		members[p.Class] = append(members[p.Class], p)
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		classes = append(classes, assessClass(name, members[name]))
	}
	return classes
}

func assessClass(name string, peptides []*Peptide) Class {
	var targets []*Peptide
	var decoys []float64
	for _, p := range peptides {
		if p.Decoy {
			decoys = append(decoys, p.Score)
		} else {
			targets = append(targets, p)
		}
	}
	slices.Sort(decoys)
	slices.SortFunc(targets, func(a, b *Peptide) int { return cmp.Compare(b.Score, a.Score) })
	pValues := lists.Map(targets, func(p *Peptide) float64 {
		return float64(len(decoys)-sort.SearchFloat64s(decoys, p.Score)) / float64(len(decoys))
	})
	class := Class{Name: name, Targets: len(targets), Decoys: len(decoys), Pi0: math.NaN()}
	if len(decoys) > 0 {
		class.Pi0 = pi0(pValues)
	}
	m := float64(len(targets))
	bh := 1.0
	for i, p := range slices.Backward(pValues) {
		bh = min(bh, m/float64(i+1)*p)
		targets[i].Significance = Significance{P: p, Bonferroni: min(1, m*p), BH: bh, Q: class.Pi0 * bh}
	}
	return class
}

// pi0 is Storey and Tibshirani's estimate, from ascending p-values. Their smoothing spline, with three degrees
// of freedom and evaluated at 0.95, is linear in its inputs, so it comes down to a weighted sum.
func pi0(pValues []float64) float64 {
	weights := [...]float64{
		-0.0024825716, -0.0065189095, -0.0105268682, -0.0144295252, -0.0180663422, -0.0211623273, -0.0232994631,
		-0.0238926274, -0.0221733636, -0.0171861787, -0.0078034864, 0.0072332209, 0.0292370552, 0.0594543584,
		0.0988879841, 0.1480555524, 0.2066750195, 0.2732738572, 0.3447246155,
	}
	estimate := 0.0
	for k, weight := range weights {
		// P-values often land on a λ, so it is rounded exactly as R's seq does.
		lambda := min(0.05+float64(float64(k)*0.05), 0.95)
		above := len(pValues) - sort.SearchFloat64s(pValues, lambda)
		estimate += weight * float64(above) / (float64(len(pValues)) * (1 - lambda))
	}
	if estimate <= 0 {
		return math.NaN()
	}
	return min(1, estimate)
}
