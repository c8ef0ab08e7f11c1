package annotate

import (
	"errors"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// Settings say what to annotate, and how.
type Settings struct {
	// Columns names the column of each role. An empty name stands for any of the usual ones.
	Columns [Roles]string
	Enzyme  enzyme.Enzyme
	// Fasta has the files to search. If it is nil, the table must have the flanks, and the next three have no effect.
	Fasta []string
	// ILEqual lets I and L match each other.
	ILEqual bool
	// AnyProtein searches all proteins, whichever a row names.
	AnyProtein bool
	// AllMatches adds a column that lists every match.
	AllMatches bool
	FirstMet   MetRule
	// Quality sums up the rows that are written, by run and by protein. It needs Fasta.
	Quality bool
	// Separator is that of the output: a tab, a comma, or 0 to keep the input's format.
	Separator byte
	// Scoring adds columns after all others, and drops rows. Its filters are those of FilterColumns.
	Scoring scoring.Settings
}

// addedColumns names the new columns, apart from those of scorers.
func (s Settings) addedColumns() []string {
	if s.Fasta == nil {
		return []string{"pep_type"}
	}
	return append(placeColumns(s.AllMatches), "pep_type")
}

// Validate refuses settings that suit no table.
func (s Settings) Validate() error {
	if p := s.Enzyme.Plugin; p != nil && p.SeesProteins && s.Fasta == nil {
		return errors.New("the enzyme " + p.Name + " must see whole proteins, so it needs --fasta")
	}
	switch {
	case s.Enzyme.Name == "":
		return errors.New("no enzyme was chosen")
	case s.Quality && s.Fasta == nil:
		return errors.New("the quality of a digestion needs the proteins")
	case s.Separator != 0 && s.Separator != '\t' && s.Separator != ',':
		return fmt.Errorf("cannot separate the output's fields by %q; choose a tab or a comma", s.Separator)
	}
	return nil
}
