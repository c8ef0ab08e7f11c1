// Package runs reads the identifications and the features of LC-MS runs from
// the tables of any tool that package dialect knows, or that the user describes.
package runs

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Options say what a table cannot say itself. With the zero value, a table is read as it is.
type Options struct {
	Columns Mapping
	// Unit overrides that of the format's times.
	Unit dialect.TimeUnit

	// MaxQ drops the identifications with a higher q-value, unless it is 0.
	MaxQ float64
	// Catalog knows the modifications; nil is the built-in one. Fixed are those that a report may leave unsaid.
	Catalog *chem.Catalog
	Fixed   []chem.Rule

	// Quantities reads a report for the engine's own intensities. Rows then need no time, and the engine's transfers stay.
	Quantities bool
	// AllProteins gives a peptide every protein that its row names, and not only the engine's choice.
	AllProteins bool
	// MeasuredMZ takes a plain table's column mz for the precursor's m/z. It is ignored otherwise.
	MeasuredMZ bool
}

// IsPLGS reports whether a table is one for package plgs: final peptides or Pep3D.
func IsPLGS(s *table.Source) bool {
	d, _ := dialect.Recognise(s, dialect.Identifications)
	return d.Name == dialect.PLGS
}

// Reason is why a row was dropped.
type Reason string

// The reasons, in the order in which they are tried.
const (
	Totals          Reason = "a row of totals"
	Unidentified    Reason = "no peptide"
	Decoy           Reason = "decoy"
	Transferred     Reason = "matched between runs by the engine"
	LowerRank       Reason = "not the best match of its spectrum"
	AboveFDR        Reason = "q-value above the limit"
	AboveGlobalFDR  Reason = "global q-value above the limit"
	AboveChannelFDR Reason = "q-value of the channel above the limit"
	NoTime          Reason = "no retention time"
	NoMass          Reason = "no mass"
	SeveralPeptides Reason = "several peptides fit the spectrum"
	UnknownLabel    Reason = "a heavy channel whose label is unknown"
)

// Tally counts the rows of one run.
type Tally struct {
	// Name is as the table has it, and empty if the table names no runs.
	Name    string
	Rows    int
	Dropped map[Reason]int
}

func (t *Tally) tally() *Tally { return t }

// Drops says what was dropped, as in "decoy: 62, no mass: 1".
func (t *Tally) Drops() string {
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(t.Dropped)) {
		parts = append(parts, fmt.Sprintf("%s: %d", reason, t.Dropped[reason]))
	}
	return strings.Join(parts, ", ")
}

type run interface{ tally() *Tally }

// Table is the runs of one file.
type Table[R run] struct {
	File string
	// Format is the name of its dialect.
	Format string
	// Runs are in the order of their first rows. There is at least one.
	Runs []R
	// HasFeatureIDs says that some row gave the id of a feature.
	HasFeatureIDs bool
	IDs           IDs
	// Notes tell the user what had to be assumed, and Warnings what may be wrong.
	Notes, Warnings []string
}

// Run returns the run that a user means by a name: the one of exactly that name, or else the one with its Stem,
// in any case. The empty name means the only run, and any name fits a table that names none.
func (t *Table[R]) Run(name string) (found R, err error) {
	names := lists.Map(t.Runs, func(r R) string { return r.tally().Name })
	switch {
	case len(names) == 1 && (name == "" || names[0] == ""):
		return t.Runs[0], nil
	case name == "":
		return found, fmt.Errorf("%s holds %d runs; choose one of %s", t.File, len(names), list(names))
	}
	if i := slices.Index(names, name); i >= 0 {
		return t.Runs[i], nil
	}
	fits := func(other string) bool { return strings.EqualFold(Stem(other), Stem(name)) }
	first := slices.IndexFunc(names, fits)
	if first < 0 {
		return found, fmt.Errorf("%s: there is no run %q among %s%s", t.File, name, list(names), suggest.Hint(name, names))
	}
	if next := slices.IndexFunc(names[first+1:], fits); next >= 0 {
		return found, fmt.Errorf("%s: the run %q could be %s or %s; give its whole name", t.File, name, names[first], names[first+1+next])
	}
	return t.Runs[first], nil
}

// maxListed is how many names of runs an error shows.
const maxListed = 8

func list(names []string) string {
	if len(names) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxListed], ", "), len(names)-maxListed)
	}
	return strings.Join(names, ", ")
}
