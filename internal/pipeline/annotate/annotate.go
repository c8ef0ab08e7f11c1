// Package annotate adds to a table of peptides their types, and their places in proteins.
package annotate

import (
	"cmp"
	"context"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/peptide/quality"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// Gap is why a row has no type.
type Gap int

// The gaps, and their number.
const (
	noGap Gap = iota
	// NotFound means that no protein has the peptide, and Elsewhere that only other proteins than the row's have it.
	NotFound
	Elsewhere
	// UnknownProtein means that the FASTA file has none of the row's proteins.
	UnknownProtein
	NoFlanks
	Gaps
)

// Summary counts the rows.
type Summary struct {
	// Rows are those that were written, and Filtered those that were not.
	Rows, Filtered int64
	// Types counts by the type's name, and byEnds by the number of ends that are explained.
	Types  map[string]int64
	byEnds [3]int64
	// Untyped counts by gap, and FirstLine and FirstTable say where the first of each is.
	Untyped    [Gaps]int64
	FirstLine  [Gaps]int
	FirstTable [Gaps]string
	// Quality is nil unless it was asked for.
	Quality *quality.Result
}

func (s *Summary) count(p place, met *methionines, t *input) {
	s.Rows++
	if p.gap == noGap {
		s.byEnds[p.explainedEnds(met)]++
		return
	}
	s.Untyped[p.gap]++
	s.FirstLine[p.gap] = cmp.Or(s.FirstLine[p.gap], t.Line())
	s.FirstTable[p.gap] = cmp.Or(s.FirstTable[p.gap], t.File())
}

// add takes in the summary of a piece that follows so many lines of its table.
func (s *Summary) add(piece Summary, linesBefore int) {
	s.Rows += piece.Rows
	for ends, n := range piece.byEnds {
		s.byEnds[ends] += n
	}
	for gap, n := range piece.Untyped {
		if n > 0 && s.Untyped[gap] == 0 {
			s.FirstLine[gap], s.FirstTable[gap] = linesBefore+piece.FirstLine[gap], piece.FirstTable[gap]
		}
		s.Untyped[gap] += n
	}
}

// nameTypes sets Types, which has only those that occur.
func (s *Summary) nameTypes() {
	s.Types = map[string]int64{}
	for ends, n := range s.byEnds {
		if n > 0 {
			s.Types[peptide.TypeName(ends > 0, ends > 1)] = n
		}
	}
}

// place is where one row's peptide lies, or why that is unknown.
type place struct {
	gap     Gap
	protein string
	// start counts from 1, and is 0 if unknown.
	start  int
	flanks locate.Flanks
	ends   locate.Ends
}

// typeName is empty if there is a gap.
func (p place) typeName(met *methionines) string {
	if p.gap != noGap {
		return ""
	}
	return peptide.TypeName(p.explainsStart(met), p.ends.C)
}

// explainsStart allows for a lost first methionine, after which a peptide begins at the protein's end.
func (p place) explainsStart(met *methionines) bool {
	return p.ends.N || p.flanks.FollowsFirstMet(p.start) && met.isLost(p.protein)
}

func (p place) explainedEnds(met *methionines) (ends int) {
	if p.explainsStart(met) {
		ends++
	}
	if p.ends.C {
		ends++
	}
	return ends
}

// locator is a way to learn where a row's peptide lies: from the table's own flanks, or from a FASTA file.
type locator interface {
	// locate reports faults of the current row through t.Fail.
	locate(ctx context.Context, t *input) (place, error)
	// fork returns a locator for another goroutine, if the enzyme is no plugin.
	fork() locator
	// learnMethionines is called after the first pass.
	learnMethionines(met *methionines)
	// addCells adds the cells that go before pep_type, for the row that was located last.
	addCells(cells *cells, p place)
	// surround gives the peptide of that row as much of its protein as is known.
	surround(ctx context.Context, residues []byte, p place) (scoring.Peptide, error)
}

// Table is an input that can be read more than once. Name stands for it in messages.
type Table struct {
	Name string
	Data *io.SectionReader
}

// annotator is what the passes over the tables share.
type annotator struct {
	Settings
	tables   []Table
	protease protease
	warn     func(string)
	// pieceBytes is the size of the pieces in which all cores read a table, or 0 if one goroutine must read it.
	pieceBytes int

	// The first pass sets these. names are the columns of all tables together.
	loc   locator
	met   *methionines
	names []string

	// inspector is nil unless the quality is wanted.
	inspector *inspector
	summary   Summary
}

// Run reads the tables twice, since a row's type can depend on any later row. Several are written as one.
// Nothing is written before all tables have been checked.
func Run(ctx context.Context, host *plugin.Host, s Settings, tables []Table, out io.Writer, warn func(string)) (Summary, error) {
	pieceBytes := table.PieceBytes
	if s.Enzyme.Plugin != nil {
		pieceBytes = 0 // A plugin's cutter is for one goroutine.
	}
	return run(ctx, host, s, tables, out, warn, pieceBytes)
}

func run(
	ctx context.Context, host *plugin.Host, s Settings, tables []Table, out io.Writer, warn func(string), pieceBytes int,
) (Summary, error) {
	if err := s.Validate(); err != nil {
		return Summary{}, err
	}
	cutter, err := plugin.NewCutter(host, s.Enzyme)
	if err != nil {
		return Summary{}, err
	}
	a := &annotator{
		Settings: s, tables: tables, protease: protease{s.Enzyme, cutter}, warn: warn, pieceBytes: pieceBytes,
		met: &methionines{rule: s.FirstMet, seen: map[string]bool{}},
	}
	isDivisible := make([]bool, len(tables))
	for i, in := range tables {
		if isDivisible[i], err = a.survey(ctx, in); err != nil {
			return Summary{}, err
		}
	}
	a.loc.learnMethionines(a.met)
	sifted := make([]*verdicts, len(tables))
	for i, in := range tables {
		if sifted[i], err = a.sift(ctx, host, in); err != nil {
			return Summary{}, err
		}
	}
	w := newWriter(out, s.Separator, len(tables) > 1)
	for i, in := range tables {
		if err := a.write(ctx, in, isDivisible[i], sifted[i], w); err != nil {
			return Summary{}, err
		}
	}
	a.summary.nameTypes()
	if a.inspector != nil {
		if a.summary.Quality, err = a.inspector.result(ctx, plugin.Cutters(host)); err != nil {
			return Summary{}, err
		}
	}
	return a.summary, w.flush()
}

// warnAbout returns a function for the warnings about one table, which names it if there are several.
func (a *annotator) warnAbout(in Table) func(string) {
	if len(a.tables) == 1 {
		return a.warn
	}
	return func(message string) { a.warn(in.Name + ": " + message) }
}
