package engine

import (
	"bytes"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Mass is one that a row gives.
type Mass struct {
	// MH has one proton, and is NaN if the row has no mass.
	MH float64
	// Rounding is how far off MH may be for want of digits.
	Rounding float64
}

// IsKnown reports whether the row has the mass.
func (m Mass) IsKnown() bool { return !math.IsNaN(m.MH) }

// Calculated returns the mass of a feature, or the one that the engine calculated for a peptide.
func (r *Rows) Calculated(charge int) Mass {
	return r.mass(dialect.MH, dialect.Mass, dialect.MZ, charge)
}

// Observed returns the measured mass of a peptide, less the isotopes that the engine says it has.
func (r *Rows) Observed(charge int) Mass {
	mass := r.mass(dialect.ObservedMH, dialect.ObservedMass, dialect.ObservedMZ, charge)
	if isotopes := r.Number(dialect.IsotopeError); !math.IsNaN(isotopes) {
		mass.MH -= isotopes * IsotopeStep
	}
	return mass
}

// mass takes the first of the three fields that the row has.
func (r *Rows) mass(protonated, neutral, mz dialect.Field, charge int) Mass {
	if mh := r.Positive(protonated); mh > 0 {
		return Mass{mh, rounding(r.Raw(protonated))}
	}
	if mass := r.Positive(neutral); mass > 0 {
		return Mass{mass + chem.ProtonDa, rounding(r.Raw(neutral))}
	}
	return r.FromMZ(mz, charge)
}

// FromMZ returns the mass of a field's m/z.
func (r *Rows) FromMZ(field dialect.Field, charge int) Mass {
	if charge == 0 {
		return Mass{MH: math.NaN()}
	}
	z := float64(charge)
	return Mass{(r.Positive(field)-chem.ProtonDa)*z + chem.ProtonDa, rounding(r.Raw(field)) * z}
}

// rounding returns half of the last decimal of a number.
func rounding(number []byte) float64 {
	decimals := 0
	if mark := bytes.LastIndexAny(number, ".,"); mark >= 0 {
		decimals = len(number) - mark - 1
	}
	return math.Pow10(-decimals) / 2
}
