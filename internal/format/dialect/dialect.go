// Package dialect knows what search engines and feature finders call their columns, and what else sets their tables apart.
// It holds data only: package engine reads a table by them.
package dialect

import (
	"slices"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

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

// SmallLetters says what a small letter in a peptide means.
type SmallLetters int

// The meanings. Without either, a small letter among capitals is an error.
const (
	// ModifiedResidues are residues whose modifications another column lists, as in aGk.
	ModifiedResidues SmallLetters = iota + 1
	// Prefixes name the modification of the next residue, as in AoxMcCK.
	Prefixes
)

// Dialect is the table of one tool.
type Dialect struct {
	Name string
	Kind Kind
	// Signatures are sets of columns. A table that has all the columns of one set is of this tool.
	Signatures [][]string
	Columns    Columns
	// PerRun has the endings of the columns that a table repeats for each run, after the run's name.
	PerRun Columns
	Unit   TimeUnit

	SmallLetters SmallLetters
	// UnsignedDifferences says that a number in brackets is the mass of the modification alone, though it has no sign.
	UnsignedDifferences bool
	// OmitsFixed says that the tool never writes fixed modifications.
	OmitsFixed bool
	// MassDecides lets transfer and master use the table's masses even where most of its peptides do not explain them.
	MassDecides bool
	// Filtered says that the tool reports only confident peptides, though it may list the few decoys among them.
	Filtered bool
	// TransferMark is a part of Origin in the rows that the tool transferred from other runs.
	TransferMark string
	// RunEnding is a regular expression for what follows the run's name in its cell.
	RunEnding string
	// ProteinSeparator stands between proteins, if ";" does not. ProteinExtras is a regular expression for what is no part of their names.
	ProteinSeparator, ProteinExtras string
	// StartPattern is a regular expression whose group is the position, in a cell that holds more.
	StartPattern string
	// Overflows says that the last column goes on in further fields.
	Overflows bool
}

// The names of the dialects that readers treat specially, beyond what their data say.
const (
	PLGS  = "PLGS"
	Plain = "plain"
)

// all lists the dialects in the order in which they are tried.
var all = slices.Concat(
	xmlFormats, diaEngines, fragPipeTables, maxQuantTables, standards, searchEngines, otherTools, featureFinders, plainTables,
)

// knownNames has the name of every column of every dialect.
var knownNames = sync.OnceValue(func() (names []string) {
	for _, d := range all {
		names = append(names, slices.Concat(d.Signatures...)...)
		names = append(names, slices.Concat(d.Columns[:]...)...)
	}
	slices.Sort(names)
	return slices.Compact(names)
})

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
	header := s.Header(slices.Concat(more, knownNames()))
	return Of(header, expected), header
}

// Of returns the dialect of a header, which is the plain table of the expected kind if no known tool wrote it.
func Of(header table.Names, expected Kind) Dialect {
	lacks := func(name string) bool { return Position(header, name) < 0 }
	for _, d := range all {
		if slices.ContainsFunc(d.Signatures, func(names []string) bool { return !slices.ContainsFunc(names, lacks) }) {
			return d
		}
	}
	return PlainTable(expected)
}

// PlainTable returns the dialect that is pepfleet's own.
func PlainTable(kind Kind) Dialect {
	return plainTables[slices.IndexFunc(plainTables, func(d Dialect) bool { return d.Kind == kind })]
}

// Position returns where a header has the first of the names, or -1. Punctuation does not count in a name,
// but a column such as "# Proteins" counts proteins, and is not one of proteins. Only the first may be a comment's beginning.
func Position(header table.Names, names ...string) int {
	for _, name := range names {
		at := header.Position(name)
		isCount := at > 0 && strings.HasPrefix(header[at], "#") && !strings.HasPrefix(name, "#")
		if at >= 0 && !isCount {
			return at
		}
	}
	return -1
}

// SequenceTitles returns the titles that a column of peptides may have in a list, the most specific first.
func SequenceTitles() []string {
	return append([]string{"sequence", "peptide", "sequences", "peptides", "peptide sequence"}, Names(Sequence)...)
}
