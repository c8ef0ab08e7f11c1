// Package dialect knows what search engines and feature finders call their columns.
package dialect

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// Field is what a column holds.
type Field int

// The fields, and their number. Those from Mass on are numbers.
const (
	Sequence Field = iota
	// Modified is the sequence with its modifications, and Modifications a list of them with their places.
	Modified
	Modifications
	Protein
	// LeadingProtein is the one of a group that positions and flanks refer to.
	LeadingProtein
	Before
	Last
	After
	Start
	Run
	FeatureID
	Decoy
	// Origin says whether the engine itself transferred the row from another run.
	Origin
	// Precursor is a modified sequence that ends in its charge.
	Precursor

	// Mass is neutral, and MH has one proton. Of a peptide, they and MZ are calculated, not measured.
	Mass
	MH
	MZ
	ObservedMass
	ObservedMZ
	ErrorPPM
	Charge
	Time
	Mobility
	// FAIMS is the compensation voltage.
	FAIMS
	Intensity
	Score
	QValue
	Rank
	Fields
)

// Columns lists the names that each field may have, the preferred first.
type Columns [Fields][]string

// Kind is what the rows of a table are.
type Kind string

// The kinds.
const (
	Identifications Kind = "identifications"
	Features        Kind = "features"
)

// TimeUnit is that of retention times.
type TimeUnit string

// The units. With AutoUnit, the format decides, or else the times themselves.
const (
	AutoUnit TimeUnit = "auto"
	Minutes  TimeUnit = "min"
	Seconds  TimeUnit = "s"
)

// Dialect is the table of one tool.
type Dialect struct {
	Name string
	Kind Kind
	// Signatures are sets of columns. A table that has all the columns of one set is of this tool.
	Signatures [][]string
	Columns    Columns
	Unit       TimeUnit
}

// The names of the dialects that readers treat specially, beyond the names of their columns.
const (
	FragPipe = "FragPipe"
	MzTab    = "mzTab"
	PLGS     = "PLGS"
	Plain    = "plain"
	Sage     = "Sage"
)

// Names returns every name that a tool gives to these fields in a table of identifications.
func Names(fields ...Field) (names []string) {
	for _, field := range fields {
		for _, d := range all {
			if d.Kind == Identifications {
				names = append(names, d.Columns[field]...)
			}
		}
	}
	return names
}

// Recognise returns the dialect of a table, and its header. more lists columns that the user has named,
// which help to find the header. A table that no known tool wrote is a plain table of the expected kind.
func Recognise(s *table.Source, expected Kind, more ...string) (Dialect, table.Names) {
	known := more
	for _, d := range all {
		known = slices.Concat(known, slices.Concat(d.Signatures...), slices.Concat(d.Columns[:]...))
	}
	header := s.Header(known)
	for _, d := range all {
		if slices.ContainsFunc(d.Signatures, header.HasAll) {
			return d, header
		}
	}
	return PlainTable(expected), header
}

// PlainTable returns the dialect that is pepfleet's own.
func PlainTable(kind Kind) Dialect {
	return all[slices.IndexFunc(all, func(d Dialect) bool { return d.Name == Plain && d.Kind == kind })]
}

// SequenceTitles returns the titles that a column of peptides may have in a list, the most specific first.
func SequenceTitles() []string {
	return append([]string{"sequence", "peptide", "sequences", "peptides", "peptide sequence"}, Names(Sequence)...)
}
