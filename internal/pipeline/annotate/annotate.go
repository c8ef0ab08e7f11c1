// Package annotate adds to a table of peptides their types, and their places in proteins.
package annotate

import (
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/column"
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
	// Types counts by the type's name.
	Types map[string]int64
	// Untyped counts by gap, and FirstLine and FirstTable say where the first of each is.
	Untyped    [Gaps]int64
	FirstLine  [Gaps]int
	FirstTable [Gaps]string
	// Quality is nil unless it was asked for.
	Quality *quality.Result
}

func (s *Summary) count(typeName string, gap Gap, t *input) {
	s.Rows++
	if gap == noGap {
		s.Types[typeName]++
	} else {
		s.Untyped[gap]++
		s.FirstLine[gap] = cmp.Or(s.FirstLine[gap], t.Line())
		s.FirstTable[gap] = cmp.Or(s.FirstTable[gap], t.File())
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
	if err := s.Validate(); err != nil {
		return Summary{}, err
	}
	cutter, err := plugin.NewCutter(host, s.Enzyme)
	if err != nil {
		return Summary{}, err
	}
	a := &annotator{
		Settings: s, tables: tables, protease: protease{s.Enzyme, cutter}, warn: warn,
		met: &methionines{rule: s.FirstMet, seen: map[string]bool{}}, summary: Summary{Types: map[string]int64{}},
	}
	for _, in := range tables {
		if err := a.survey(ctx, in); err != nil {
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
		if err := a.write(ctx, in, sifted[i], w); err != nil {
			return Summary{}, err
		}
	}
	if a.inspector != nil {
		if a.summary.Quality, err = a.inspector.result(ctx, plugin.Cutters(host)); err != nil {
			return Summary{}, err
		}
	}
	return a.summary, w.out.Flush()
}

// warnAbout returns a function for the warnings about one table, which names it if there are several.
func (a *annotator) warnAbout(in Table) func(string) {
	if len(a.tables) == 1 {
		return a.warn
	}
	return func(message string) { a.warn(in.Name + ": " + message) }
}

// survey is the first pass. It prepares the locator, checks every row, and finds the proteins with a row at residue 1.
func (a *annotator) survey(ctx context.Context, in Table) error {
	t, err := openInput(in, a.Settings, func([]byte) {})
	if err != nil {
		return err
	}
	defer t.Close()
	a.names, _ = mergeNames(a.names, t.Names)
	if a.Fasta == nil {
		a.loc = newFlankReader(t, a.protease, a.FirstMet, a.warnAbout(in))
	} else if a.loc == nil {
		searcher, err := newSearcher(ctx, a.Settings, a.protease, a.warn)
		if err != nil {
			return err
		}
		a.loc = searcher
		if a.Quality {
			a.inspector = newInspector(searcher)
		}
	}
	return t.eachPlace(ctx, a.loc, func(p place) error {
		if p.start == 1 {
			a.met.seen[p.protein] = true
		}
		return nil
	})
}

// write is the last pass. It copies each row to w with its new cells.
func (a *annotator) write(ctx context.Context, in Table, sifted *verdicts, w *writer) error {
	t, err := openInput(in, a.Settings, w.writeAside)
	if err != nil {
		return err
	}
	defer t.Close()
	addedNames := append(a.addedColumns(), column.Names(sifted.columns)...)
	if len(a.tables) > 1 {
		addedNames = append(addedNames, "source_table")
	}
	if replaced := w.begin(t.Whole, a.names, addedNames); replaced != nil {
		a.warn("these columns were there already, and have new values: " + strings.Join(replaced, ", "))
	}
	var added cells
	row := -1
	err = t.eachPlace(ctx, a.loc, func(p place) error {
		row++
		if a.Scoring.Active() && !sifted.kept[row] {
			a.summary.Filtered++
			return nil
		}
		a.summary.count(p.typeName(a.met), p.gap, t)
		if a.inspector != nil {
			a.inspector.add(t, p, a.met)
		}
		added.fill(a.loc, p, a.met)
		sifted.addCells(&added)
		if len(a.tables) > 1 {
			added.text(in.Name)
		}
		return w.writeRow(t.Whole, &added)
	})
	if err == nil {
		t.warnOfGuesses(a.warnAbout(in))
	}
	return err
}
