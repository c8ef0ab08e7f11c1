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

// Plus adds what modifications weigh, and reports whether any mass is left.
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
	profile
	water Mass
	// Residues is what the scale was made from.
	Residues *chem.Residues
}

// NewMasses returns a scale for unlabelled residues, on which B, X and Z have no mass.
func NewMasses(t MassType) *Masses { return MassesOf(chem.Chemistry{}, t) }

// MassesOf returns a scale with labels or custom residues.
func MassesOf(chemistry chem.Chemistry, t MassType) *Masses {
	residues, values := chemistry.Residues(), map[byte]uint64{}
	for letter, weight := range &residues.Weights {
		if weight != nil {
			values[byte(letter)] = uint64(weight.Of(t))
		}
	}
	return &Masses{newProfile(values), Mass(residues.Water.Of(t)), residues}
}

// Of returns the neutral mass of a span of the loaded protein, if it has one.
func (m *Masses) Of(start, end int32) (Mass, bool) {
	return Mass(m.sum(start, end)) + m.water, m.Known(start, end)
}
