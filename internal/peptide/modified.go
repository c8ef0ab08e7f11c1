package peptide

import "github.com/pepfleet/pepfleet/internal/peptide/chem"

// ModifiedMasses gives the masses of peptides with their fixed modifications. It ignores where a peptide
// lies in its protein, so one sequence always has one mass.
type ModifiedMasses struct {
	// Masses weighs the same protein without modifications.
	Masses *Masses
	placer *chem.Placer
}

// NewModifiedMasses takes rules that pass chem.CheckFixed.
func NewModifiedMasses(chemistry chem.Chemistry, t MassType, fixed []chem.Rule) *ModifiedMasses {
	m := &ModifiedMasses{Masses: MassesOf(chemistry, t)}
	if len(fixed) > 0 {
		m.placer = chem.NewPlacer(chem.Scheme{Rules: fixed}, m.Masses.Residues, t)
	}
	return m
}

// Load sets the protein.
func (m *ModifiedMasses) Load(seq []byte) {
	m.Masses.Load(seq)
	if m.placer != nil {
		_ = m.placer.Load(seq, nil) // It fails only for known modifications, and there are none.
	}
}

// Of returns the neutral mass of a span, which must not be empty, if it has one.
func (m *ModifiedMasses) Of(start, end int32) (Mass, bool) {
	mass, known := m.Masses.Of(start, end)
	if !known || m.placer == nil {
		return mass, known
	}
	if m.placer.Begin(start, end, chem.Ends{}) != nil {
		return 0, false
	}
	return mass.Plus(m.placer.Delta)
}

// ProForma writes a peptide with its fixed modifications. It loads the peptide in place of the protein.
func (m *ModifiedMasses) ProForma(seq []byte) []byte {
	var placed []chem.Placed
	m.Load(seq)
	if m.placer != nil && m.placer.Begin(0, int32(len(seq)), chem.Ends{}) == nil {
		placed = m.placer.Form
	}
	return m.Masses.Residues.AppendProForma(nil, seq, placed)
}
