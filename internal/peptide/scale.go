package peptide

import "github.com/pepfleet/pepfleet/internal/peptide/chem"

// ModifiedMasses weighs peptides with their fixed modifications. It knows nothing of
// where a peptide lies in its protein, so one sequence always has one mass.
type ModifiedMasses struct {
	// Masses weighs the same protein without modifications.
	Masses *Masses
	placer *chem.Placer
}

// NewModifiedMasses takes rules that pass chem.CheckFixed.
func NewModifiedMasses(chemistry chem.Chemistry, t MassType, fixed []chem.Rule) *ModifiedMasses {
	s := &ModifiedMasses{Masses: MassesOf(chemistry, t)}
	if len(fixed) > 0 {
		s.placer = chem.NewPlacer(chem.Scheme{Rules: fixed}, s.Masses.Residues, t)
	}
	return s
}

// Load sets the protein.
func (s *ModifiedMasses) Load(seq []byte) {
	if s.Masses.Load(seq); s.placer != nil {
		_ = s.placer.Load(seq, nil) // only known modifications can be out of place
	}
}

// Of returns the neutral mass of a span, which must not be empty, if it has one.
func (s *ModifiedMasses) Of(start, end int32) (Mass, bool) {
	mass, known := s.Masses.Of(start, end)
	if !known || s.placer == nil {
		return mass, known
	}
	if s.placer.Begin(start, end, chem.Ends{}) != nil {
		return 0, false
	}
	return mass.Plus(s.placer.Delta)
}
