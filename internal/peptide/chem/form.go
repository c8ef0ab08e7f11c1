package chem

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Form is a peptide with its modifications.
type Form struct {
	Seq []byte
	// Placed is in order of slots. A slot may hold several.
	Placed []Placed
	// Loose modifications are somewhere on the peptide, or on a range of it.
	Loose  []Loose
	Labels []string
	// Charge is 0 if it is not stated.
	Charge int
	// Adducts are the ions that carry the charge, or nil for protons.
	Adducts *Adducts
	// Unordered are the stretches whose residues may be in any order.
	Unordered []Stretch
	// CrossLinked says that the peptide has a cross-link or a branch.
	CrossLinked bool
	// Linked are further chains of the same molecule. Only ParseLinked gives any.
	Linked []*Form
	// Doubts are warnings about spellings that were read in one of several possible ways.
	Doubts []string
}

// Stretch is the slots of some neighbouring residues.
type Stretch struct{ From, To int32 }

// chainSeparator stands between the chains of one molecule.
const chainSeparator = "//"

// Sequence returns the residues, with "//" between linked chains.
func (f *Form) Sequence() []byte {
	seq := f.Seq
	for _, chain := range f.Linked {
		seq = append(append(slices.Clip(seq), chainSeparator...), chain.Seq...)
	}
	return seq
}

// MZ returns the m/z of a form of some neutral mass. Its own charge is carried by its adducts, and any other by protons.
func (f *Form) MZ(neutral Mass, charge int, t MassType) Mass {
	if f.Adducts == nil || charge != f.Charge {
		return neutral.MZ(charge)
	}
	return (neutral + f.Adducts.Of(t)) / Mass(max(charge, -charge))
}

// Loose is a modification without a slot.
type Loose struct {
	*Mod
	Labile bool
	// From and To are the slots of its range, or 0.
	From, To int32
}

// Mods returns every modification that has a name. Notes, and references to a group, have none.
func (f *Form) Mods() []Placed {
	all := slices.Clone(f.Placed)
	for _, l := range f.Loose {
		all = append(all, Placed{-1, l.Mod})
	}
	for _, chain := range f.Linked {
		for _, p := range chain.Mods() {
			all = append(all, Placed{-1, p.Mod})
		}
	}
	return slices.DeleteFunc(all, func(p Placed) bool { return p.Name == "" })
}

// slotMasses returns what each slot weighs. An X with a modification is a gap of that mass.
func (r *Residues) slotMasses(f *Form, t MassType) ([]Mass, error) {
	masses := make([]Mass, len(f.Seq)+2)
	modified := map[int32]bool{}
	for _, p := range f.Placed {
		masses[p.Slot] += r.Delta(p.Mod, t)
		modified[p.Slot] = modified[p.Slot] || p.Name != ""
	}
	for i, c := range f.Seq {
		if w := r.Weights[c]; w != nil {
			masses[i+1] += w.Of(t)
		} else if c != 'X' || !modified[int32(i+1)] {
			return nil, fmt.Errorf("residue %d, %c, has no mass; give it one with --residue %c=MASS", i+1, c, c)
		}
	}
	return masses, nil
}

// Mass returns the neutral mass of a form.
func (r *Residues) Mass(f *Form, t MassType) (Mass, error) {
	masses, err := r.slotMasses(f, t)
	sum := r.Water.Of(t)
	for _, m := range masses {
		sum += m
	}
	for _, l := range f.Loose {
		sum += r.Delta(l.Mod, t)
	}
	for _, chain := range f.Linked {
		mass, chainErr := r.Mass(chain, t)
		sum += mass
		err = cmp.Or(err, chainErr)
	}
	return sum, err
}

// Ion is a kind of fragment.
type Ion string

// Ions lists the kinds. z is y less NH3; z-dot, the radical of ETD, is one H heavier.
func Ions() []Ion { return []Ion{"a", "b", "c", "y", "z", "z-dot"} }

// ionChanges has what each kind of ion gains or loses, compared with the sum of its residues.
var ionChanges = map[Ion]Formula{
	"a": formula("C-1O-1"), "b": {}, "c": formula("NH3"), "y": formula("H2O"), "z": formula("H-1N-1O"), "z-dot": formula("N-1O"),
}

// FromCTerminus says which end of the peptide the ion keeps.
func (i Ion) FromCTerminus() bool { return i == "y" || i == "z" || i == "z-dot" }

// Fragments returns the neutral masses of the fragments of 1 to n-1 residues. Labile modifications are lost.
func (r *Residues) Fragments(f *Form, ion Ion, t MassType) ([]Mass, error) {
	switch {
	case slices.ContainsFunc(f.Loose, func(l Loose) bool { return !l.Labile }):
		return nil, errors.New("fragments need the place of every modification")
	case slices.ContainsFunc(f.Unordered, func(s Stretch) bool { return s.To > s.From }):
		return nil, errors.New(`fragments need the order of the residues, which "(?" leaves open`)
	case f.CrossLinked || f.Linked != nil:
		return nil, errors.New("the fragments of a cross-linked peptide are not listed")
	}
	masses, err := r.slotMasses(f, t)
	if err != nil {
		return nil, err
	}
	if ion.FromCTerminus() {
		slices.Reverse(masses)
	}
	// What an ion gains or loses comes from the backbone, so it carries the labels.
	sum := r.label(ionChanges[ion]).Mass(t) + masses[0]
	fragments := []Mass{}
	for _, m := range masses[1:len(f.Seq)] {
		sum += m
		fragments = append(fragments, sum)
	}
	return fragments, nil
}
