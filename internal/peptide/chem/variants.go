package chem

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
)

// Variants are the forms that a written peptide takes under a scheme.
type Variants struct {
	// Residues has the peptide's own labels as well as the chemistry's.
	Residues *Residues
	written  Form
	placer   *Placer
	// taken are the slots in which the peptide was written with a modification.
	taken map[int32]bool
}

// anyEnds is for a lone peptide. Nothing says where that came from, so its termini are of every kind.
var anyEnds = Ends{ProteinN: true, ProteinC: true, CutN: true, CutC: true}

// Variants adds InSilicoSpectro's slots and counts, and then the scheme's rules, to a written form.
func (c *Catalog) Variants(written *Form, modif Modif, scheme Scheme, r *Residues) (*Variants, error) {
	if len(written.Labels) > 0 {
		labels := mergeLabels(r.Labels, written.Labels...)
		if err := checkLabels(labels); err != nil {
			return nil, err
		}
		r = Chemistry{labels, r.Custom}.Residues()
	}
	hasSlots := slices.ContainsFunc(modif.Slots, func(slot string) bool { return slot != "" })
	if written.Linked != nil && (len(scheme.Rules) > 0 || hasSlots) {
		return nil, errors.New("cross-linked chains take only the modifications that are written in them, as in <[Carbamidomethyl]@C>")
	}
	v := &Variants{Residues: r, written: *written, placer: NewPlacer(scheme, r, Monoisotopic), taken: map[int32]bool{}}
	v.written.Doubts = slices.Clip(written.Doubts)
	v.sharpen(c)
	known, err := c.Known(modif, len(written.Seq))
	if err != nil {
		return nil, err
	}
	v.written.Loose = slices.Clone(written.Loose)
	for _, count := range modif.Counts {
		m, err := c.Find(count.Name)
		if err != nil {
			return nil, err
		}
		v.written.Loose = append(v.written.Loose, slices.Repeat([]Loose{{Mod: m}}, count.N)...)
	}
	var totalMass float64
	for _, p := range v.written.Mods() {
		totalMass += math.Abs(float64(p.Mono)) + math.Abs(float64(p.Average))
		if p.Slot >= 0 && !v.taken[p.Slot] {
			v.taken[p.Slot] = true
			known = append(known, v.claim(p))
		}
	}
	known = append(known, v.claimTermini()...)
	known = append(known, v.claimBlockedTerminus()...)
	if totalMass > math.MaxInt64/4 {
		return nil, errors.New("the modifications weigh too much to add up")
	}
	if err := v.placer.Load(written.Seq, known); err != nil {
		return nil, err
	}
	return v, v.rewind()
}

// Doubts returns warnings about how the peptide was read.
func (v *Variants) Doubts() []string { return v.written.Doubts }

func (v *Variants) rewind() error { return v.placer.Begin(0, int32(len(v.written.Seq)), anyEnds) }

// All yields the forms in the Placer's order. Each is valid until the next.
func (v *Variants) All() iter.Seq[*Form] {
	return func(yield func(*Form) bool) {
		form := v.written
		form.Placed = nil
		for more := v.rewind() == nil; more; more = v.placer.Next() {
			form.Placed = append(form.Placed[:0], v.written.Placed...)
			for _, p := range v.placer.Form {
				if !v.taken[p.Slot] {
					form.Placed = append(form.Placed, p)
				}
			}
			slices.SortStableFunc(form.Placed, bySlot)
			if !yield(&form) {
				return
			}
		}
	}
}

// Count returns how many forms there are.
func (v *Variants) Count() (int64, error) {
	if err := v.rewind(); err != nil {
		return 0, err
	}
	if total, ok := v.placer.total(); ok {
		return total, nil
	}
	return 0, fmt.Errorf("there are over %d forms", int64(maxCounted))
}

// Located returns the colon notation of all the forms at once.
func (v *Variants) Located() string { return v.placer.Located(len(v.written.Seq)) }

// Length returns the number of residues.
func (v *Variants) Length() int { return len(v.written.Seq) }
