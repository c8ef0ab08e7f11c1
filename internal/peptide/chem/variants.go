package chem

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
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

// Nothing says where a lone peptide came from, so its termini are of every kind.
var anyEnds = Ends{true, true, true, true}

// Variants adds InSilicoSpectro's slots and counts, and then the scheme's rules, to a written form.
func (c *Catalog) Variants(written *Form, modif Modif, scheme Scheme, r *Residues) (*Variants, error) {
	if len(written.Labels) > 0 {
		labels := slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.Labels, written.Labels))))
		r = Chemistry{labels, r.Custom}.Residues()
	}
	v := &Variants{r, *written, NewPlacer(scheme, r, Monoisotopic), map[int32]bool{}}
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
	var bulk float64
	for _, p := range v.written.Mods() {
		bulk += math.Abs(float64(p.Mono)) + math.Abs(float64(p.Average))
		if p.Slot >= 0 && !v.taken[p.Slot] {
			v.taken[p.Slot], known = true, append(known, v.claim(p))
		}
	}
	known = append(known, v.claimTermini()...)
	if bulk > math.MaxInt64/4 {
		return nil, errors.New("the modifications weigh too much to add up")
	}
	if err := v.placer.Load(written.Seq, known); err != nil {
		return nil, err
	}
	return v, v.rewind()
}

// rounding is how far off a mass is that an engine wrote with two decimals.
const rounding = 5_000_000

// claimTermini keeps a rule for one kind of end residue, such as pyro-Glu's, from adding what was written on that residue.
func (v *Variants) claimTermini() (known []Known) {
	seq := v.written.Seq
	for _, rule := range v.placer.Rules {
		residue, slot, asKnown := int32(1), int32(0), int32(0)
		if strings.HasSuffix(string(rule.Site.Place), string(CTerm)) {
			residue, slot, asKnown = int32(len(seq)), int32(len(seq))+1, LastSlot
		}
		written := func(p Placed) bool {
			return p.Slot == residue && near(p.Mono, rule.Mod.Mono, rounding)
		}
		if rule.Site.Place != OnResidue && strings.IndexByte(rule.Site.Residues, seq[residue-1]) >= 0 && !v.taken[slot] && slices.ContainsFunc(v.written.Placed, written) {
			v.taken[slot], known = true, append(known, Known{Slot: asKnown, Mod: rule.Mod})
		}
	}
	return known
}

// claim keeps rules out of a written slot. Engines round masses, so a fixed rule
// of nearly the same mass is the same modification, and not a conflict.
func (v *Variants) claim(p Placed) Known {
	seq, k := v.written.Seq, Known{Slot: p.Slot, Mod: p.Mod}
	residue, terminal := seq[min(max(int(p.Slot), 1), len(seq))-1], p.Slot == 0 || int(p.Slot) > len(seq)
	for _, rule := range v.placer.Rules {
		if !rule.Variable && near(p.Mono, rule.Mod.Mono, rounding) && rule.Site.holds(residue) && terminal == (rule.Site.Place != OnResidue) {
			k.Mod = rule.Mod
		}
	}
	if int(p.Slot) > len(seq) {
		k.Slot = LastSlot
	}
	return k
}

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
			slices.SortStableFunc(form.Placed, func(a, b Placed) int { return cmp.Compare(a.Slot, b.Slot) })
			if !yield(&form) {
				return
			}
		}
	}
}

// Count returns how many forms there are.
func (v *Variants) Count() (total int64, err error) {
	if err = v.rewind(); err == nil && !v.placer.Count(false, func(_ Mass, forms int64) { total += forms }) {
		err = fmt.Errorf("there are over %d forms", int64(1)<<53)
	}
	return total, err
}

// Located returns the colon notation of all the forms at once.
func (v *Variants) Located() string { return v.placer.Located(len(v.written.Seq)) }

// Length returns the number of residues.
func (v *Variants) Length() int { return len(v.written.Seq) }
