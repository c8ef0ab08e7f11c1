package chem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
)

// Placed is a modification in a slot: 0 is the N-terminus, 1 to n the residues, and n+1 the C-terminus.
type Placed struct {
	Slot int32
	*Mod
}

func bySlot(a, b Placed) int { return cmp.Compare(a.Slot, b.Slot) }

// slotOf returns the kind of a slot, and the residue that it is on or beside.
func slotOf(seq []byte, slot int32) (Place, byte) {
	switch {
	case slot == 0:
		return NTerm, seq[0]
	case int(slot) > len(seq):
		return CTerm, seq[len(seq)-1]
	default:
		return OnResidue, seq[slot-1]
	}
}

// Known is a modification that a protein carries in one of its own slots, whatever the rules.
type Known struct {
	// Slot may be LastSlot.
	Slot     int32 `json:"slot"`
	Mod      *Mod  `json:"mod"`
	Variable bool  `json:"variable,omitempty"`
	// written says that a peptide was spelt with the modification, which keeps every rule out of the slot.
	written bool
}

// IsUnusual reports whether the modification lies on a residue of seq that none of its sites names, if they name any.
func (k Known) IsUnusual(seq []byte) bool {
	if k.Slot < 1 || int(k.Slot) > len(seq) {
		return false
	}
	// Databases put a terminal modification on the terminal residue, which may follow the first M.
	nearEnd := k.Slot <= 2 || int(k.Slot) == len(seq)
	namesResidues := func(s Site) bool { return s.Residues != "" }
	fits := func(s Site) bool { return s.holds(seq[k.Slot-1]) && (namesResidues(s) || nearEnd) }
	return slices.ContainsFunc(k.Mod.Sites, namesResidues) && !slices.ContainsFunc(k.Mod.Sites, fits)
}

// LastSlot is the C-terminus of a protein of any length.
const LastSlot = math.MaxInt32

// knownSlot returns a slot of a sequence of some length as Known has it.
func knownSlot(slot int32, length int) int32 {
	if int(slot) == length+1 {
		return LastSlot
	}
	return slot
}

// Scheme says which forms a peptide has.
type Scheme struct {
	Rules []Rule `json:"rules,omitempty"`
	// MaxVariable caps the variable modifications of one form.
	MaxVariable int `json:"max_variable,omitempty"`
	// ByCounts keeps only the first of the forms that have the same modifications in other places.
	ByCounts bool `json:"by_counts,omitempty"`
	// ReplaceFixed lets a variable modification take the slot of one that a fixed rule puts there.
	ReplaceFixed bool `json:"replace_fixed,omitempty"`
}

// Ends says what the termini of a peptide are.
type Ends struct {
	ProteinN, ProteinC, CutN, CutC bool
	// ScarN and ScarC, unless nil, are the fixed modifications that the cuts have left.
	ScarN, ScarC *Mod
}

type slot struct {
	at int32
	*options
	// chosen is 0 for the fixed modification or none, or else 1 more than an index of choices.
	chosen int
}

// Placer lists the forms of the peptides of one protein at a time. Its memory does not grow with their number.
type Placer struct {
	Scheme
	residues  *Residues
	massType  MassType
	byResidue [256]*options
	// byContext says that a residue's options depend on what follows it.
	byContext [256]bool
	// anyN and anyC say that termini other than the protein's have rules.
	anyN, anyC bool

	seq   []byte
	known []Known
	// places are the slots of the protein's residues that may have options.
	// next is the index of the first of them after the start of the last peptide.
	places []int32
	next   int

	slots []slot
	// used counts the variable modifications of the present form.
	used int
	// pending are the forms to come, with ByCounts.
	pending []*countedForm
	// Form is the present one, in order of slots, and Delta what it adds to the mass.
	Form  []Placed
	Delta Mass
}

// NewPlacer returns a placer for a scheme. Its rules do not apply to custom residues.
func NewPlacer(scheme Scheme, residues *Residues, t MassType) *Placer {
	p := &Placer{Scheme: scheme, residues: residues, massType: t}
	for _, rule := range scheme.Rules {
		p.anyN = p.anyN || rule.Site.Place == NTerm || rule.Site.Place == CutNTerm
		p.anyC = p.anyC || rule.Site.Place == CTerm || rule.Site.Place == CutCTerm
		for _, c := range []byte(rule.Site.Residues) {
			if rule.Site.Place != OnResidue || residues.custom[c] {
				continue
			}
			if p.byResidue[c] == nil {
				p.byResidue[c] = &options{}
			}
			p.byResidue[c].add(rule.Mod, rule.Variable)
			p.byContext[c] = p.byContext[c] || rule.Site.Next != ""
		}
	}
	for _, o := range &p.byResidue {
		if o != nil {
			o.settle(scheme.ReplaceFixed)
		}
	}
	return p
}

// Load sets the protein, and what it is known to carry.
func (p *Placer) Load(seq []byte, known []Known) error {
	p.seq = seq
	p.known = append(p.known[:0], known...)
	p.places, p.next = p.places[:0], 0
	for i, c := range seq {
		if p.byResidue[c] != nil {
			p.places = append(p.places, int32(i+1))
		}
	}
	for i, k := range p.known {
		switch last := int32(len(seq)); {
		case k.Slot == LastSlot:
			// Negative, to keep it apart from a residue's slot of the same number.
			p.known[i].Slot = -int32(len(strings.TrimRight(string(seq), "*"))) - 1
		case k.Slot < 0 || k.Slot > last:
			return fmt.Errorf("%s is said to be at position %d, but there are only %d residues", k.Mod.Name, k.Slot, last)
		case k.Slot > 0 && seq[k.Slot-1] == '*':
			return fmt.Errorf("%s is said to be at position %d, but that is a stop sign", k.Mod.Name, k.Slot)
		case k.Slot > 0:
			p.places = append(p.places, k.Slot)
		}
	}
	if len(known) > 0 {
		slices.Sort(p.places)
		p.places = slices.Compact(p.places)
		slices.SortStableFunc(p.known, func(a, b Known) int { return cmp.Compare(a.Slot, b.Slot) })
	}
	return nil
}

// Begin sets Form to the first form of seq[start:end], which has only fixed modifications.
func (p *Placer) Begin(start, end int32, ends Ends) error {
	p.slots, p.used = p.slots[:0], 0
	if p.anyN || ends.ProteinN || ends.ScarN != nil {
		p.addTerminus(0, ends.ScarN, p.gather(start == 0, 0, p.seq[start], func(s Site) bool {
			return s.Place == NTerm || s.Place == ProteinNTerm && ends.ProteinN || s.Place == CutNTerm && ends.CutN
		}))
	}
	for p.next > 0 && p.places[p.next-1] > start {
		p.next--
	}
	for p.next < len(p.places) && p.places[p.next] <= start {
		p.next++
	}
	for i := p.next; i < len(p.places) && p.places[i] <= end; i++ {
		p.addSlot(p.places[i]-start, p.residueOptions(p.places[i], end))
	}
	if p.anyC || ends.ProteinC || ends.ScarC != nil {
		p.addTerminus(end-start+1, ends.ScarC, p.gather(true, -end-1, p.seq[end-1], func(s Site) bool {
			return s.Place == CTerm || s.Place == ProteinCTerm && ends.ProteinC || s.Place == CutCTerm && ends.CutC
		}))
	}
	for _, s := range p.slots {
		if s.conflict != nil {
			return fmt.Errorf("the fixed modifications %s and %s conflict in slot %d of %.60s",
				s.fixed.Name, s.conflict.Name, s.at, p.seq[start:end])
		}
	}
	if p.ByCounts {
		p.pending = p.firstByCounts()
		if len(p.pending) > maxCountSets {
			return errTooManyCountSets
		}
	}
	p.compose()
	return nil
}

// addTerminus is addSlot for a terminus, which may have a scar.
func (p *Placer) addTerminus(at int32, scar *Mod, o *options) {
	if scar != nil {
		o = cmp.Or(o, &options{})
		o.add(scar, false)
	}
	p.addSlot(at, o)
}

func (p *Placer) addSlot(at int32, o *options) {
	if o != nil {
		p.slots = append(p.slots, slot{at: at, options: o})
	}
}

func (p *Placer) residueOptions(place, end int32) *options {
	c := p.seq[place-1]
	if len(p.known) == 0 && !p.byContext[c] {
		return p.byResidue[c]
	}
	return p.gather(true, place, c, func(s Site) bool {
		followed := s.Next == "" || place < end && (s.Next == "*" || strings.IndexByte(s.Next, p.seq[place]) >= 0)
		return s.Place == OnResidue && followed && !p.residues.custom[c]
	})
}

// gather returns the options of a slot of the protein, or nil if there are none.
// The known modifications come first, and then those of the rules that apply.
func (p *Placer) gather(withKnown bool, slot int32, residue byte, applies func(Site) bool) *options {
	var o options
	written := false
	first := sort.Search(len(p.known), func(i int) bool { return p.known[i].Slot >= slot })
	for i := first; withKnown && i < len(p.known) && p.known[i].Slot == slot; i++ {
		o.add(p.known[i].Mod, p.known[i].Variable)
		written = written || p.known[i].written
	}
	fixedIsKnown := o.fixed != nil
	for i := range p.Rules {
		if rule := &p.Rules[i]; !written && applies(rule.Site) && rule.Site.holds(residue) {
			o.add(rule.Mod, rule.Variable)
		}
	}
	o.settle(p.ReplaceFixed && !fixedIsKnown)
	if o.fixed == nil && len(o.choices) == 0 {
		return nil
	}
	return new(o)
}

// compose sets Form and Delta from the slots.
func (p *Placer) compose() {
	p.Form, p.Delta = p.Form[:0], 0
	for i := range p.slots {
		s := &p.slots[i]
		m := s.fixed
		if s.chosen > 0 {
			m = s.choices[s.chosen-1]
		}
		if m != nil {
			p.Form = append(p.Form, Placed{s.at, m})
			p.Delta += p.residues.Delta(m, p.massType)
		}
	}
}

// Next moves to the next form, and reports whether there was one. The leftmost slot changes fastest.
func (p *Placer) Next() bool {
	more := p.advance()
	if more {
		p.compose()
	}
	return more
}

// advance makes the choices of the next form, and reports whether there was one.
func (p *Placer) advance() bool {
	if p.ByCounts {
		return p.advanceByCounts()
	}
	for i := range p.slots {
		switch s := &p.slots[i]; {
		case len(s.choices) == 0:
		case s.chosen == 0 && p.used < p.MaxVariable:
			s.chosen = 1
			p.used++
			return true
		case s.chosen == len(s.choices):
			s.chosen = 0
			p.used--
		case s.chosen > 0:
			s.chosen++
			return true
		}
	}
	return false
}

// Count calls each with how many forms there are of each Delta, and must come just after Begin. Without
// byDelta it does not tell the forms apart by their mass. It reports false if there are over 2^53 forms.
func (p *Placer) Count(byDelta bool, each func(delta Mass, forms int64)) bool {
	type state struct {
		used  int
		delta Mass
	}
	if p.ByCounts || !slices.ContainsFunc(p.slots, func(s slot) bool { return len(s.choices) > 0 }) {
		for more := true; more; more = p.Next() {
			each(p.Delta, 1)
		}
		return true
	}
	ways := map[state]int64{{0, p.Delta}: 1}
	total := int64(1)
	for _, s := range p.slots {
		if len(s.choices) == 0 {
			continue
		}
		more := map[state]int64{}
		for from, n := range ways {
			more[from] += n
			for i := 0; i < len(s.choices) && from.used < p.MaxVariable; i++ {
				to := state{from.used + 1, from.delta}
				if byDelta {
					to.delta += p.changeBy(s.choices[i], s.fixed)
				}
				more[to] += n
				total += n
				if total > 1<<53 {
					return false
				}
			}
		}
		ways = more
	}
	for s, n := range ways {
		each(s.delta, n)
	}
	return true
}

// changeBy returns what a choice adds to the mass, less that of the fixed modification, if any, that it replaces.
func (p *Placer) changeBy(choice, fixed *Mod) Mass {
	change := p.residues.Delta(choice, p.massType)
	if fixed != nil {
		change -= p.residues.Delta(fixed, p.massType)
	}
	return change
}

// total is Count for the number of all forms.
func (p *Placer) total() (total int64, ok bool) {
	ok = p.Count(false, func(_ Mass, forms int64) { total += forms })
	return total, ok
}

// Located returns the colon notation of all forms at once, with (*) before a slot's choices.
func (p *Placer) Located(length int) string {
	texts := make([]string, length+2)
	for _, s := range p.slots {
		texts[s.at] = s.text()
	}
	return strings.Join(texts, ":")
}
