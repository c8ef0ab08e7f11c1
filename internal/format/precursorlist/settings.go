// Package precursorlist writes precursors in the layouts that spectrum predictors, Skyline and instruments read.
package precursorlist

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Layout is the shape of a list.
type Layout string

// The layouts. Inclusion is the inclusion list of Thermo's Q Exactive.
const (
	Plain     Layout = "plain"
	Koina     Layout = "koina"
	PeptDeep  Layout = "peptdeep"
	MS2PIP    Layout = "ms2pip"
	Skyline   Layout = "skyline"
	Inclusion Layout = "inclusion"
)

// Settings say how a list is written.
type Settings struct {
	Layout Layout `json:"layout"`
	// CSV gives the plain layout commas in the place of tabs.
	CSV             bool    `json:"csv,omitempty"`
	CollisionEnergy float64 `json:"collision_energy"`
	// Transitions is the most rows that a precursor gets in Skyline's layout.
	Transitions int `json:"transitions"`
	// Scores are the columns that scorers add to the plain layout.
	Scores []string `json:"scores,omitempty"`
	// Spellings has one for each modification, by its tag. Spell fills it.
	Spellings map[string]Spelling `json:"spellings,omitempty"`
}

// Spelling is what Unimod calls a modification.
type Spelling struct {
	Name      string `json:"name"`
	Accession int    `json:"accession"`
	// NTerm and CTerm are AlphaPeptDeep's names for the termini. One that begins with "^" follows the terminal residue.
	NTerm string `json:"n_term"`
	CTerm string `json:"c_term"`
}

// Spell finds the spellings of a recipe's modifications, and refuses a recipe that the layout cannot express.
func (s *Settings) Spell(r recipe.Recipe) error {
	if s.Layout == Plain {
		return nil
	}
	switch {
	case len(r.Chemistry.Labels) > 0:
		return fmt.Errorf("the layout %s cannot spell the isotope label %s", s.Layout, r.Chemistry.Labels[0])
	case len(r.Chemistry.Custom) > 0:
		return fmt.Errorf("the layout %s cannot spell residues of your own", s.Layout)
	case s.Layout != Koina && s.Layout != PeptDeep:
		return nil
	}
	s.Spellings = map[string]Spelling{}
	mods, _ := r.ModTable()
	for _, m := range mods {
		if m.UnimodName() == "" {
			return fmt.Errorf("the layout %s cannot spell the modification %s, since it takes only those of Unimod; "+
				"give Unimod's name, or choose the layout plain, ms2pip or skyline", s.Layout, m.Name)
		}
		s.Spellings[m.Tag] = Spelling{
			Name: m.UnimodName(), Accession: m.Accession,
			NTerm: terminusName(r, m, chem.NTerm, "N-term"), CTerm: terminusName(r, m, chem.CTerm, "C-term"),
		}
	}
	return nil
}

// terminusName returns AlphaPeptDeep's name for one of the two termini with a modification.
func terminusName(r recipe.Recipe, m *chem.Mod, end chem.Place, suffix string) string {
	isAtEnd := func(site chem.Site) bool { return strings.HasSuffix(string(site.Place), string(end)) }
	isOnAnyPeptide := func(rule chem.Rule) bool {
		return rule.Mod.Tag == m.Tag && isAtEnd(rule.Site) && rule.Site.Place != chem.ProteinNTerm && rule.Site.Place != chem.ProteinCTerm
	}
	name := "Protein_" + suffix
	if slices.ContainsFunc(r.Rules(), isOnAnyPeptide) || slices.Contains(r.Scars(), m) {
		name = "Any_" + suffix
	}
	if i := slices.IndexFunc(m.Sites, isAtEnd); i >= 0 && m.Sites[i].Residues != "" {
		return "^" + name
	}
	return name
}

// Header returns the first line of a list, which may have channels.
func (s Settings) Header(channels bool) string {
	switch s.Layout {
	case Koina:
		return "peptide_sequences,precursor_charges,collision_energies\n"
	case PeptDeep:
		return "sequence,mods,mod_sites,charge\n"
	case MS2PIP:
		return "peptidoform\tspectrum_id\n"
	case Skyline:
		return "Protein Name,Peptide Modified Sequence,Precursor m/z,Precursor Charge,Product m/z,Product Charge,Fragment Name,Label Type\n"
	case Inclusion:
		return "Mass [m/z],Formula [M],Species,CS [z],Polarity,Start [min],End [min],NCE,Comment\n"
	}
	names := []string{"peptidoform", "charge", "mz", "proteins", "decoy"}
	if channels {
		names = append(names, "channel")
	}
	return strings.Join(append(names, s.Scores...), s.format().Separator()) + "\n"
}

// Limits says which precursors the layout leaves out.
func (l Layout) Limits() string {
	switch l {
	case MS2PIP:
		return "ms2pip takes 4 to 99 of the 20 standard residues"
	case Skyline:
		return "skyline needs a y ion beyond y1 between m/z 50 and 1,500"
	default:
		return string(l) + " takes only the 20 standard residues"
	}
}
