package psmxml

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

const (
	// sameMod is how far, in daltons, a modification's mass may be from that of the one whose name it gets.
	sameMod = 0.001
	// sameMass is how far a peptide's mass may be from the one that the file calculated.
	sameMass = 0.02
	// maxModMass keeps sums of masses far from overflow.
	maxModMass = 100_000
	// maxDeclared bounds the modifications that a search declares.
	maxDeclared = 1000
)

var errManyDeclared = fmt.Errorf("the search declares over %d modifications", maxDeclared)

func massOf(daltons float64) chem.Mass { return chem.Mass(math.Round(daltons * 1e9)) }

// chemistry writes modified peptides in ProForma.
type chemistry struct {
	catalog  *chem.Catalog
	residues *chem.Residues
}

func newChemistry() chemistry { return chemistry{chem.NewCatalog(), chem.Chemistry{}.Residues()} }

// newForm checks the residues of a peptide.
func newForm(sequence string) (*chem.Form, error) {
	sequence = strings.ToUpper(strings.TrimSpace(sequence))
	if sequence == "" || strings.ContainsFunc(sequence, func(c rune) bool { return c < 'A' || c > 'Z' }) {
		return nil, fmt.Errorf("the peptide %.80q is not a sequence of residues", sequence)
	}
	return &chem.Form{Seq: []byte(sequence)}, nil
}

// slotAt checks the position of a modification: 0 is the N-terminus, and one past the last residue the C-terminus.
func slotAt(position float64, f *chem.Form) (int32, error) {
	if position < 0 || position > float64(len(f.Seq)+1) || position != math.Trunc(position) {
		return 0, fmt.Errorf("a modification is at position %g of %.80s, which has %d residues", position, f.Seq, len(f.Seq))
	}
	return int32(position), nil
}

func checkModMass(mass float64) error {
	if math.Abs(mass) > maxModMass {
		return fmt.Errorf("a modification weighs %g Da; the limit is %d", mass, maxModMass)
	}
	return nil
}

// usual returns the built-in modification of a mass that goes in a slot, or nil.
func (c chemistry) usual(mass float64, f *chem.Form, slot int32) *chem.Mod {
	return c.catalog.Usual(massOf(mass), massOf(sameMod), f.Seq, slot)
}

// byMass returns a modification under its name if it is a usual one, and else as its mass.
func (c chemistry) byMass(mass float64, f *chem.Form, slot int32) *chem.Mod {
	return cmp.Or(c.usual(mass, f, slot), unnamed(mass))
}

func unnamed(mass float64) *chem.Mod {
	tag := strconv.FormatFloat(math.Round(mass*1e6)/1e6, 'f', -1, 64)
	if !strings.HasPrefix(tag, "-") {
		tag = "+" + tag
	}
	return &chem.Mod{Name: tag, Tag: tag, Weight: chem.Weight{Mono: massOf(mass)}}
}

// declared is a modification that the search had.
type declared struct {
	// place is chem.OnResidue, chem.NTerm or chem.CTerm.
	place chem.Place
	// residues are those that it goes on or beside; none means any.
	residues string
	// end is chem.NTerm or chem.CTerm for a modification of a residue that goes only on that end of a peptide.
	end chem.Place
	// ofProtein says that the end must be the protein's.
	ofProtein bool
	mass      float64
	fixed     bool
}

// fits reports whether the modification may go in a slot of a peptide that lies in some place.
func (d declared) fits(f *chem.Form, slot int32, in place) bool {
	n := int32(len(f.Seq))
	kind := chem.OnResidue
	if slot == 0 {
		kind = chem.NTerm
	} else if slot > n {
		kind = chem.CTerm
	}
	residue := f.Seq[min(max(slot, 1), n)-1]
	if kind != d.place || d.residues != "" && strings.IndexByte(d.residues, residue) < 0 {
		return false
	}
	switch cmp.Or(d.end, d.place) {
	case chem.NTerm:
		return slot <= 1 && (!d.ofProtein || in.before == "-" || in.before == "M")
	case chem.CTerm:
		return slot >= n && (!d.ofProtein || in.after == "-")
	default:
		return true
	}
}

// spell sets the sequence and the peptidoform of a match. Some writers leave fixed modifications off each
// peptide, so those are added to the free slots, unless the calculated mass shows that the peptide is complete.
func (c chemistry) spell(m *match, f *chem.Form, search []declared) {
	var in place
	if len(m.places) > 0 {
		in = m.places[0]
	}
	if !c.hasMass(f, m.calculated) {
		complete := c.withFixed(f, search, in)
		if !m.calculated.known || c.hasMass(complete, m.calculated) {
			f = complete
		}
	}
	slices.SortStableFunc(f.Placed, func(a, b chem.Placed) int { return cmp.Compare(a.Slot, b.Slot) })
	m.sequence = string(f.Seq)
	m.peptidoform = c.residues.ProForma(f)
}

func (c chemistry) hasMass(f *chem.Form, stated number) bool {
	mass, err := c.residues.Mass(f, chem.Monoisotopic)
	return err == nil && stated.known && math.Abs(mass.Daltons()-stated.value) <= sameMass
}

// withFixed returns a copy of a form, with the fixed modifications in its free slots.
func (c chemistry) withFixed(f *chem.Form, search []declared, in place) *chem.Form {
	complete := &chem.Form{Seq: f.Seq, Placed: slices.Clone(f.Placed), Loose: f.Loose}
	taken := make([]bool, len(f.Seq)+2)
	for _, p := range f.Placed {
		taken[p.Slot] = true
	}
	for _, d := range search {
		for slot := range int32(len(taken)) {
			if d.fixed && d.mass != 0 && !taken[slot] && d.fits(f, slot, in) {
				taken[slot] = true
				complete.Placed = append(complete.Placed, chem.Placed{Slot: slot, Mod: c.byMass(d.mass, f, slot)})
			}
		}
	}
	return complete
}
