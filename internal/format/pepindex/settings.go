package pepindex

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Settings are all that decides the rows of an index, its proteins aside.
type Settings struct {
	// Recipe has fixed modifications only. Its seed makes the decoys repeatable too.
	recipe.Recipe
	ILEqual bool         `json:"il_equal"`
	Decoys  decoy.Method `json:"decoys,omitempty"`
}

// SettingsOf returns the settings for an index of a digest, which has each sequence once, with its fixed modifications.
func SettingsOf(r recipe.Recipe) Settings { return Settings{Recipe: r.FixedOnly()} }

// Check refuses settings under which one row would have several masses, or a decoy not that of its target.
func (s Settings) Check() error {
	splitsIL := func(residues string) bool {
		return s.ILEqual && strings.Contains(residues, "I") != strings.Contains(residues, "L")
	}
	for _, rule := range s.Scheme.Rules {
		var why string
		switch site := rule.Site; {
		case rule.Mod == nil:
			return errors.New("a fixed modification is missing")
		case site.Place != chem.OnResidue && site.Place != chem.NTerm && site.Place != chem.CTerm:
			why = "depends on where a peptide lies in its protein, and an index has one mass for each sequence"
		case splitsIL(site.Residues) || splitsIL(site.Next):
			why = "tells I from L, which --il-equal does not"
		case s.Decoys != decoy.None && site.Next != "" && site.Next != "*":
			why = "depends on the next residue, so a decoy would not weigh what its target does"
		default:
			continue
		}
		return fmt.Errorf("the fixed modification %s@%s %s", rule.Mod.Name, rule.Site, why)
	}
	_, customI := s.Chemistry.Custom["I"]
	_, customL := s.Chemistry.Custom["L"]
	if s.ILEqual && (customI || customL) {
		return errors.New("with --il-equal, --residue cannot change I or L")
	}
	return chem.CheckFixed(s.Scheme.Rules)
}

// NewScale returns masses that include the fixed modifications, as those of the index do.
func (s Settings) NewScale() *peptide.ModifiedMasses {
	return peptide.NewModifiedMasses(s.Chemistry, s.MassType, s.Scheme.Rules)
}

// Compare returns the order of sequences with one Key. It gives 0 for those that share a row.
func (s Settings) Compare() func(a, b []byte) int {
	if s.ILEqual {
		return peptide.CompareFolded
	}
	return bytes.Compare
}
