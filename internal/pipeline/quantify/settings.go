package quantify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Settings decide the result.
type Settings struct {
	// Files are spectra, feature lists and identifications, in any order. Ions are tables of intensities that take their place.
	Files, Ions []string
	Design      string
	Fasta       []string

	// FDR is the highest q-value of an identification, where a report has them.
	FDR transfer.Limit
	// Mods are the modifications that a report takes for granted.
	Mods recipe.Mods

	// MaxQ is the highest q-value of a transfer.
	MaxQ         transfer.Limit
	NoTransfer   bool
	WithinGroups bool
	// Traces are the ions, as PEPTIDEK/2, whose elution the report shows.
	Traces []string

	Normalisation quantity.Normalisation
	Method        quantity.Method
	// MinPeptides is how many sequences with a value a protein needs.
	MinPeptides int
	// Enzyme gives the peptides that iBAQ counts.
	Enzyme enzyme.Enzyme

	// Given has the settings that the user gave, as text, for the folder.
	Given map[string][]string
}

// Defaults returns the settings for which none is given, but for the enzyme.
func Defaults() Settings {
	return Settings{FDR: 0.01, MaxQ: 0.01, Normalisation: quantity.Auto, Method: quantity.ByMaxLFQ, MinPeptides: 1}
}

// mostTraces bounds the size of the report.
const mostTraces = 20

// Validate refuses settings that cannot work, whatever the files hold.
func (s Settings) Validate() error {
	switch {
	case len(s.Files) == 0 && len(s.Ions) == 0:
		return errors.New("give the runs' spectra or feature lists and their identifications, or a table of intensities as --ions")
	case len(s.Files) > 0 && len(s.Ions) > 0:
		return errors.New("--ions takes the place of spectra, features and identifications; give one or the other")
	case s.Method == quantity.ByIBAQ && len(s.Fasta) == 0:
		return errors.New("--method ibaq counts each protein's peptides, so it needs --fasta FILE")
	case s.WithinGroups && s.Design == "":
		return errors.New("--within-groups needs a --design that gives each run a group")
	case len(s.Traces) > mostTraces:
		return fmt.Errorf("the report shows the traces of at most %d ions", mostTraces)
	}
	return nil
}

// Inputs lists the files that are read.
func (s Settings) Inputs() []string {
	all := slices.Concat(s.Files, s.Ions, s.Fasta, []string{s.Design})
	return slices.DeleteFunc(all, func(path string) bool { return path == "" })
}
