// Package transfer finds the peptides that one run identified among the features of another, by mass,
// retention time and ion mobility. It follows synapter (Bond et al. 2013).
//
// The ident run is the one whose identifications are transferred, and the quant run the one whose features
// are quantified. An anchor is a peptide that both identified. A missing number is NaN throughout.
package transfer

import (
	"cmp"
	"math"
	"slices"
)

// Peptide is one identification in a run.
type Peptide struct {
	// Row is its place among the rows of its table, from 1.
	Row int
	// Run names the run that identified it, in a table of several.
	Run      string
	Sequence string
	// Form is the modified sequence in ProForma, and empty if there is no modification or the table names none.
	Form                 string
	Protein, Description string
	// Decoy hits estimate the errors among the peptides of their Class.
	Decoy      bool
	Class      string
	Score      float64
	ProteinFDR float64

	// MassMH is the theoretical mass with one proton, and ObservedMH the measured one.
	MassMH, ObservedMH float64
	Charge, MZ         float64
	RTMin, Mobility    float64
	Intensity          float64
	// FAIMS is the compensation voltage at which it was seen, or 0 if there was none.
	FAIMS float64
	// FeatureID is the feature of its own run that it was seen as, or NoID.
	FeatureID int64

	Significance
}

// NoID is the FeatureID of a peptide that is linked to no feature.
const NoID = math.MinInt64

// Name is the modified sequence, or the bare one if there is none, so it tells the forms of a sequence apart.
func (p *Peptide) Name() string { return cmp.Or(p.Form, p.Sequence) }

// WholeCharge is the charge rounded to a whole number, or 0 if it is unknown.
func (p *Peptide) WholeCharge() int {
	if p.Charge > 0 {
		return int(math.Round(p.Charge))
	}
	return 0
}

// ErrorPPM is the error of the measured mass.
func (p *Peptide) ErrorPPM() float64 { return errorPPM(p.ObservedMH, p.MassMH) }

// FirstOfEachName returns the peptides without later rows of the same name.
func FirstOfEachName(peptides []*Peptide) (firsts []*Peptide) {
	seen := make(map[string]bool, len(peptides))
	for _, p := range peptides {
		if !seen[p.Name()] {
			seen[p.Name()] = true
			firsts = append(firsts, p)
		}
	}
	return firsts
}

// Feature is a signal of the run that is being quantified.
type Feature struct {
	ID                      int64
	MassMH, RTMin, Mobility float64
	Intensity               float64
	// Charge is that at which Mobility was measured, or 0 if it is unknown.
	Charge int
	// FAIMS is the compensation voltage at which it was seen, or 0 if there was none.
	FAIMS float64
}

// HasMobility reports whether both sides were measured with ion mobility. Tools write 0 where it was not.
func HasMobility(ident []*Peptide, features []Feature) bool {
	return slices.ContainsFunc(ident, func(p *Peptide) bool { return p.Mobility > 0 }) &&
		slices.ContainsFunc(features, func(f Feature) bool { return f.Mobility > 0 })
}
