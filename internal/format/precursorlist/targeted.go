package precursorlist

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/transition"
)

// decoyPrefix tells the protein of a decoy from that of its target, in a layout with no column for that.
const decoyPrefix = "DECOY_"

func (s *Speller) appendTransitions(dst []byte, p *Precursor) []byte {
	ions, err := transition.YIons(s.residues, &chem.Form{Seq: p.Sequence, Placed: p.Mods}, s.massType)
	if err != nil {
		return dst
	}
	protein := p.Proteins
	if p.Decoy {
		protein = append([]byte(decoyPrefix), protein...)
	}
	for _, length := range s.chooseIons(p) {
		dst = append(table.AppendCSV(dst, protein), ',')
		dst = append(s.appendWithMasses(dst, p), ',')
		dst = append(appendMass(dst, p.MZ(), sixPlaces), ',')
		dst = append(appendInt(dst, p.Charge), ',')
		dst = append(appendMass(dst, ions[length-1], sixPlaces), ",1,y"...)
		dst = append(appendInt(dst, length), ',')
		dst = append(append(dst, p.labelType()...), '\n')
	}
	return dst
}

// chooseIons goes by the form without its channel's labels, so that every channel gets the same ions.
func (s *Speller) chooseIons(p *Precursor) []int {
	unlabelled := chem.Form{Seq: p.Sequence, Placed: slices.DeleteFunc(slices.Clone(p.Mods), p.isLabel)}
	// The caller has weighed these residues, so neither call can fail.
	ions, _ := transition.YIons(s.residues, &unlabelled, s.massType)
	mass, _ := s.residues.Mass(&unlabelled, s.massType)
	return transition.Choose(p.Sequence, ions, mass.MZ(p.Charge), s.settings.Transitions)
}

func (p *Precursor) isLabel(placed chem.Placed) bool {
	has := func(rule chem.Rule) bool { return rule.Mod.Tag == placed.Tag }
	return p.Channel != nil && (slices.ContainsFunc(p.Channel.Rules, has) || slices.ContainsFunc(p.Channel.Isotopes, has))
}

func (p *Precursor) labelType() string {
	if p.Channel != nil && p.Channel.Heavy() && slices.ContainsFunc(p.Mods, p.isLabel) {
		return "heavy"
	}
	return "light"
}

// appendWithMasses writes a form as Skyline does, with one mass for each residue. That of a terminus joins its residue's.
func (s *Speller) appendWithMasses(dst []byte, p *Precursor) []byte {
	deltas := make([]chem.Mass, len(p.Sequence))
	for _, placed := range p.Mods {
		deltas[min(max(1, int(placed.Slot)), len(deltas))-1] += s.residues.Delta(placed.Mod, s.massType)
	}
	for i, delta := range deltas {
		dst = append(dst, p.Sequence[i])
		if delta > 0 {
			dst = append(appendMass(append(dst, "[+"...), delta, sixPlaces), ']')
		} else if delta < 0 {
			dst = append(appendMass(append(dst, "[-"...), -delta, sixPlaces), ']')
		}
	}
	return dst
}

func (s *Speller) appendInclusion(dst []byte, p *Precursor) []byte {
	dst = append(appendMass(dst, p.MZ(), sixPlaces), ",,,"...)
	dst = append(appendInt(dst, p.Charge), ",Positive,,,"...)
	dst = append(table.Cell(dst).Float(s.settings.CollisionEnergy), ',')
	dst = s.appendWithMasses(dst, p)
	return append(dst, " ("+p.labelType()+")\n"...)
}
