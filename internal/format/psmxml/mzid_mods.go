package psmxml

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// This file reads the modifications of mzIdentML: those of each peptide, and those that the search declares.

type mzidPeptide struct {
	Sequence      string    `xml:"PeptideSequence"`
	Mods          []mzidMod `xml:"Modification"`
	Substitutions []struct {
		Location    number `xml:"location,attr"`
		Replacement string `xml:"replacementResidue,attr"`
	} `xml:"SubstitutionModification"`
}

type mzidMod struct {
	Location number `xml:"location,attr"`
	Mass     number `xml:"monoisotopicMassDelta,attr"`
	Terms    params `xml:"cvParam"`
}

type mzidProtocol struct {
	Mods []struct {
		Fixed    string `xml:"fixedMod,attr"`
		Mass     number `xml:"massDelta,attr"`
		Residues string `xml:"residues,attr"`
		Rules    params `xml:"SpecificityRules>cvParam"`
	} `xml:"ModificationParams>SearchModification"`
	Threshold mzidParams `xml:"Threshold"`
}

// These are accessions of the PSI-MS vocabulary.
const (
	peptideNTerminus  = "MS:1001189"
	peptideCTerminus  = "MS:1001190"
	proteinNTerminus  = "MS:1002057"
	proteinCTerminus  = "MS:1002058"
	noThreshold       = "MS:1001494"
	crossLinkDonor    = "MS:1002509"
	crossLinkAcceptor = "MS:1002510"
)

func (z *mzIdentML) readProtocol(document *text.XML, start xml.StartElement) error {
	var protocol mzidProtocol
	if err := document.Decode(&protocol, start); err != nil {
		return err
	}
	threshold := protocol.Threshold.all()
	z.hasThreshold = z.hasThreshold || len(threshold) > 0 && !threshold.has(noThreshold)
	for _, mod := range protocol.Mods {
		d := declared{
			residues:  strings.NewReplacer(" ", "", ".", "").Replace(mod.Residues),
			ofProtein: mod.Rules.has(proteinNTerminus, proteinCTerminus),
			mass:      mod.Mass.value,
			fixed:     isTrue(mod.Fixed),
		}
		if mod.Rules.has(peptideNTerminus, proteinNTerminus) {
			d.place = chem.NTerm
		} else if mod.Rules.has(peptideCTerminus, proteinCTerminus) {
			d.place = chem.CTerm
		}
		if err := checkModMass(d.mass); err != nil {
			return err
		}
		if d.place != chem.OnResidue || d.residues != "" {
			z.search = append(z.search, d)
		}
	}
	if len(z.search) > maxDeclared {
		return errManyDeclared
	}
	return nil
}

func (z *mzIdentML) readPeptide(document *text.XML, start xml.StartElement) error {
	var peptide mzidPeptide
	if err := document.Decode(&peptide, start); err != nil {
		return err
	}
	f, err := newForm(peptide.Sequence)
	if err != nil {
		return err
	}
	for _, change := range peptide.Substitutions {
		residue, err := newForm(change.Replacement)
		at := change.Location.value
		if err != nil || len(residue.Seq) != 1 || at < 1 || at > float64(len(f.Seq)) {
			return fmt.Errorf("a substitution in %.80s lacks its place or its residue", f.Seq)
		}
		f.Seq[int(at)-1] = residue.Seq[0]
	}
	for _, mod := range peptide.Mods {
		if err := z.addMod(f, mod); err != nil {
			return err
		}
	}
	id := attribute(start, "id")
	z.peptides[id] = f
	const modSize = 200
	return z.held.add(len(id) + len(f.Seq) + modSize*len(peptide.Mods))
}

func (z *mzIdentML) addMod(f *chem.Form, mod mzidMod) error {
	if mod.Terms.has(crossLinkDonor, crossLinkAcceptor) {
		return errCrossLinks
	}
	if err := checkModMass(mod.Mass.value); err != nil {
		return err
	}
	m := z.byTerm(mod)
	if m == nil && !mod.Mass.known {
		return fmt.Errorf("a modification of %.80s has neither a monoisotopic mass nor an accession", f.Seq)
	}
	if !mod.Location.known {
		f.Loose = append(f.Loose, chem.Loose{Mod: cmp.Or(m, unnamed(mod.Mass.value))})
		return nil
	}
	slot, err := slotAt(mod.Location.value, f)
	if err != nil {
		return err
	}
	if m == nil {
		m = z.byMass(mod.Mass.value, f, slot)
	}
	f.Placed = append(f.Placed, chem.Placed{Slot: slot, Mod: m})
	return nil
}

var modAccession = lazyregexp.New(`^(UNIMOD|MOD):\d{1,6}$`)

// byTerm returns the modification that an accession names, or nil if it is better known by its mass.
func (z *mzIdentML) byTerm(mod mzidMod) *chem.Mod {
	for _, term := range mod.Terms {
		accession := strings.ToUpper(term.Accession)
		if !modAccession().MatchString(accession) {
			continue
		}
		m, err := z.catalog.Find(accession)
		switch {
		case err != nil && !mod.Mass.known:
			// The user may have loaded all of Unimod.
			return &chem.Mod{Name: accession, Tag: accession}
		case err != nil, mod.Mass.known && math.Abs(m.Mono.Daltons()-mod.Mass.value) > sameMass:
			continue
		}
		m.Tag = m.Title
		return m
	}
	return nil
}
