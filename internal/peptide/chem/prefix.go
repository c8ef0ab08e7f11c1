package chem

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// This file reads what stands before the first residue of a peptide.

// readGlobals reads the labels and the global modifications, which hold for all chains.
func (r *formReader) readGlobals() error {
	if err := r.skipName("(>>>"); err != nil {
		return err
	}
	for strings.HasPrefix(r.rest, "<") {
		inner, err := r.enclosed()
		if err != nil {
			return err
		}
		if strings.HasPrefix(inner, "[") {
			err = r.globalMod(inner)
		} else {
			r.form.Labels, err = addIsotope(r.form.Labels, inner)
		}
		if err != nil {
			return err
		}
	}
	return r.skipName("(>>")
}

// globalMod reads the inside of <[Oxidation]@M>.
func (r *formReader) globalMod(text string) error {
	inside := formReader{catalog: r.catalog, form: r.form, scanner: scanner{rest: text}}
	m, err := inside.unlabelledTag("global")
	if err != nil {
		return err
	}
	if !inside.accept("@") {
		return errors.New("a global modification needs its sites, as in <[Oxidation]@M>")
	}
	all, err := ParseSites(inside.rest)
	for _, s := range all {
		if s.Next != "" || s.Place != OnResidue && s.Place != NTerm && s.Place != CTerm {
			return fmt.Errorf("a global modification goes on residues, N-term or C-term, not on %s", s)
		}
		r.global = append(r.global, Rule{Mod: m, Site: s})
	}
	return err
}

// applyGlobal puts the global modifications in their slots, unless one of the same mass was written there.
func (r *formReader) applyGlobal() {
	f := r.chain
	for _, rule := range r.global {
		for slot := range int32(len(f.Seq) + 2) {
			place, residue := slotOf(f.Seq, slot)
			written := func(p Placed) bool { return p.Slot == slot && p.Mono == rule.Mod.Mono }
			if rule.Site.Place == place && rule.Site.holds(residue) && !slices.ContainsFunc(f.Placed, written) {
				f.Placed = append(f.Placed, Placed{slot, rule.Mod})
			}
		}
	}
	slices.SortStableFunc(f.Placed, bySlot)
}

// prefix reads the labile, unplaced and N-terminal modifications of a chain.
func (r *formReader) prefix() error {
	r.accept(".")
	// The waiting modifications are unplaced if a "?" follows them, and else on the N-terminus.
	var waiting []*Mod
	var counted, mayEndInDash bool
	for r.atPrefixTag() {
		if r.rest[0] == '{' {
			if err := r.labileTag(); err != nil {
				return err
			}
			continue
		}
		mods, hasCount, err := r.countedTag()
		if err != nil {
			return err
		}
		waiting = append(waiting, mods...)
		counted = counted || hasCount
		mayEndInDash = true
		if take(&r.rest, "?", 2) != "" { // A doubled "?" is tolerated.
			for _, m := range waiting {
				r.chain.Loose = append(r.chain.Loose, Loose{Mod: m})
			}
			waiting = nil
			counted, mayEndInDash = false, false
		}
	}
	if counted {
		return errors.New(`"^" is for modifications of unknown place, which end in "?"`)
	}
	for _, m := range waiting {
		r.chain.Placed = append(r.chain.Placed, Placed{0, m})
	}
	if mayEndInDash {
		r.accept("-")
	}
	return nil
}

// atPrefixTag reports whether a tag comes next, after it has skipped the "n" that some engines put before one.
func (r *formReader) atPrefixTag() bool {
	if r.isMark('n') && strings.HasPrefix(r.rest, "n[") {
		r.accept("n")
	}
	return strings.HasPrefix(r.rest, "{") || r.atTag()
}

func (r *formReader) labileTag() error {
	m, err := r.unlabelledTag("labile")
	if err == nil {
		r.chain.Loose = append(r.chain.Loose, Loose{Mod: m, Labile: true})
	}
	return err
}

// countedTag reads a tag before the residues, and returns its modification as often as a count such as ^2 says.
func (r *formReader) countedTag() (mods []*Mod, hasCount bool, err error) {
	m, _, err := r.tag(spot{place: NTerm})
	if err != nil || m == nil {
		return nil, false, err
	}
	if !r.accept("^") {
		return []*Mod{m}, false, nil
	}
	n, err := strconv.Atoi(take(&r.rest, digits, len(r.rest)))
	if err != nil || n < 1 || n > 100 {
		return nil, false, errors.New(`"^" needs a count from 1 to 100`)
	}
	return slices.Repeat([]*Mod{m}, n), true, nil
}
