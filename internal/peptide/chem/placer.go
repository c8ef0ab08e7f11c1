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
}

// pick is a variable modification of a form: an index of the Placer's open slots, and one of that slot's choices.
type pick struct{ slot, choice int }

// terminus is all that the rules for an end of a peptide depend on.
type terminus struct {
	residue               byte
	isC, ofProtein, isCut bool
}

func (t terminus) fits(s Site) bool {
	if t.isC {
		return s.Place == CTerm || s.Place == ProteinCTerm && t.ofProtein || s.Place == CutCTerm && t.isCut
	}
	return s.Place == NTerm || s.Place == ProteinNTerm && t.ofProtein || s.Place == CutNTerm && t.isCut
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
	// byTerminus remembers the options that the rules alone give a terminus.
	byTerminus map[terminus]*options

	seq   []byte
	known []Known
	// places are the slots of the protein's residues that may have options.
	// next is the index of the first of them after the start of the last peptide.
	places []int32
	next   int

	// slots are those of the peptide that have options, and open those that have choices.
	slots, open []slot
	// fixed is the form without variable modifications, and fixedDelta what that adds to the mass.
	fixed      []Placed
	fixedDelta Mass
	// picks are the variable modifications of the present form, from right to left.
	picks []pick
	// pending are the forms to come, with ByCounts.
	pending   []*countedForm
	countMemo countMemo
	// Form is the present one, in order of slots, and Delta what it adds to the mass.
	Form  []Placed
	Delta Mass

	counter Counter[struct{}]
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
			p.finish(o)
		}
	}
	return p
}

// Load sets the protein, and what it is known to carry.
func (p *Placer) Load(seq []byte, known []Known) error {
	p.seq = seq
	p.known = append(p.known[:0], known...)
	// Every place is written, and only some are kept, since a branch on the residue could not be predicted.
	places, kept := slices.Grow(p.places[:0], len(seq))[:len(seq)], 0
	for i, c := range seq {
		places[kept] = int32(i + 1)
		if p.byResidue[c] != nil {
			kept++
		}
	}
	p.places, p.next = places[:kept], 0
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
	p.slots, p.picks = p.slots[:0], p.picks[:0]
	if p.anyN || ends.ProteinN || ends.ScarN != nil {
		t := terminus{residue: p.seq[start], ofProtein: ends.ProteinN, isCut: ends.CutN}
		p.addTerminus(0, ends.ScarN, p.terminusOptions(t, start == 0, 0))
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
		t := terminus{residue: p.seq[end-1], isC: true, ofProtein: ends.ProteinC, isCut: ends.CutC}
		p.addTerminus(end-start+1, ends.ScarC, p.terminusOptions(t, true, -end-1))
	}
	if err := p.sortSlots(p.seq[start:end]); err != nil {
		return err
	}
	if p.ByCounts {
		if err := p.beginByCounts(); err != nil {
			return err
		}
	}
	p.compose()
	return nil
}

// sortSlots sets fixed and open from the slots of a peptide.
func (p *Placer) sortSlots(seq []byte) error {
	p.fixed, p.open, p.fixedDelta = p.fixed[:0], p.open[:0], 0
	for _, s := range p.slots {
		if s.conflict != nil {
			return fmt.Errorf("the fixed modifications %s and %s conflict in slot %d of %.60s", s.fixed.Name, s.conflict.Name, s.at, seq)
		}
		if s.fixed != nil {
			p.fixed = append(p.fixed, Placed{s.at, s.fixed})
			p.fixedDelta += s.fixedDelta
		}
		if len(s.choices) > 0 {
			p.open = append(p.open, s)
		}
	}
	return nil
}

// terminusOptions is gather for a terminus. Its result must not be changed.
func (p *Placer) terminusOptions(t terminus, withKnown bool, slot int32) *options {
	if len(p.known) > 0 || len(p.Rules) == 0 {
		return p.gather(withKnown, slot, t.residue, t.fits)
	}
	o, seen := p.byTerminus[t]
	if !seen {
		if p.byTerminus == nil {
			p.byTerminus = map[terminus]*options{}
		}
		o = p.gather(false, slot, t.residue, t.fits)
		p.byTerminus[t] = o
	}
	return o
}

// addTerminus is addSlot for a terminus, which may have a scar.
func (p *Placer) addTerminus(at int32, scar *Mod, o *options) {
	if scar != nil {
		scarred := *cmp.Or(o, &options{})
		scarred.add(scar, false)
		p.finish(&scarred)
		o = &scarred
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
	p.finish(&o)
	return new(o)
}

// compose sets Form and Delta, by merging the picks into the fixed modifications.
func (p *Placer) compose() {
	form, delta, fixed := p.Form[:0], p.fixedDelta, p.fixed
	for i := len(p.picks) - 1; i >= 0; i-- {
		s, choice := p.open[p.picks[i].slot], p.picks[i].choice
		for ; len(fixed) > 0 && fixed[0].Slot <= s.at; fixed = fixed[1:] {
			if fixed[0].Slot < s.at {
				form = append(form, fixed[0])
			}
		}
		form = append(form, Placed{s.at, s.choices[choice]})
		delta += s.changes[choice]
	}
	if len(fixed) > 0 {
		form = append(form, fixed...)
	}
	p.Form, p.Delta = form, delta
}

// Next moves to the next form, and reports whether there was one. The leftmost slot changes fastest.
func (p *Placer) Next() bool {
	more := p.advance()
	if more {
		p.compose()
	}
	return more
}

// advance makes the picks of the next form, and reports whether there was one.
// It counts like an odometer, but visits only the picks, since a form has few of those and a peptide may have many slots.
func (p *Placer) advance() bool {
	if p.ByCounts {
		return p.advanceByCounts()
	}
	// free is the slot that takes its first choice, unless it has one already.
	free := 0
	for len(p.picks) > 0 {
		leftmost := &p.picks[len(p.picks)-1]
		if free < leftmost.slot && len(p.picks) < p.MaxVariable {
			break
		}
		if leftmost.choice+1 < len(p.open[leftmost.slot].choices) {
			leftmost.choice++
			return true
		}
		free = leftmost.slot + 1
		p.picks = p.picks[:len(p.picks)-1]
	}
	if free == len(p.open) || p.MaxVariable <= 0 {
		return false
	}
	p.picks = append(p.picks, pick{slot: free})
	return true
}

// Located returns the colon notation of all forms at once, with (*) before a slot's choices.
func (p *Placer) Located(length int) string {
	texts := make([]string, length+2)
	for _, s := range p.slots {
		texts[s.at] = s.text()
	}
	return strings.Join(texts, ":")
}
