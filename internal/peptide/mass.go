// Package peptide digests proteins and computes the properties of peptides.
// Peptides are spans of their protein, 0-based and half-open, and each property
// is a difference of prefix sums, so nothing is allocated for a peptide.
package peptide

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Mass is in nanodaltons. Integers make a sum independent of its order.
type Mass uint64

// Dalton is one unified atomic mass unit.
const Dalton Mass = 1e9

// MassOf rounds daltons, which must not be negative, to the nearest Mass.
func MassOf(daltons float64) Mass {
	const heaviest = 1.8e10 // just under the largest Mass
	return Mass(math.Round(min(daltons, heaviest) * float64(Dalton)))
}

// Daltons returns the mass as a float.
func (m Mass) Daltons() float64 { return float64(m) / float64(Dalton) }

// Plus adds the mass of modifications, which may be negative, and reports whether the sum is above 0.
func (m Mass) Plus(delta chem.Mass) (Mass, bool) {
	return m + Mass(delta), delta >= 0 || m > Mass(-delta)
}

// MassType says which isotopes a mass counts.
type MassType = chem.MassType

// The mass types.
const (
	Monoisotopic = chem.Monoisotopic
	Average      = chem.Average
)

// Masses weighs the peptides of one protein at a time.
type Masses struct {
	prefixSums
	water Mass
	// Residues is the table that the masses come from.
	Residues *chem.Residues
}

// NewMasses returns the masses of unlabelled residues, among which B, X and Z have none.
func NewMasses(t MassType) *Masses { return MassesOf(chem.Chemistry{}, t) }

// MassesOf returns the masses of a chemistry, which may have labels or custom residues.
func MassesOf(chemistry chem.Chemistry, t MassType) *Masses {
	residues := chemistry.Residues()
	values := map[byte]int64{}
	for letter, weight := range &residues.Weights {
		if weight != nil {
			values[byte(letter)] = int64(weight.Of(t))
		}
	}
	return &Masses{newPrefixSums(values), Mass(residues.Water.Of(t)), residues}
}

// Of returns the neutral mass of a span of the loaded protein, if it has one.
func (m *Masses) Of(start, end int32) (Mass, bool) {
	return Mass(m.sum(start, end)) + m.water, m.Known(start, end)
}
