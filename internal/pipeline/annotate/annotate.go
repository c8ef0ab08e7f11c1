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
	// Untyped counts by gap, and FirstLine has an example of each.
	Untyped   [Gaps]int64
	FirstLine [Gaps]int
}

func (s *Summary) count(typeName string, gap Gap, line int) {
	s.Rows++
	if gap == noGap {
		s.Types[typeName]++
	} else {
		s.Untyped[gap]++
		s.FirstLine[gap] = cmp.Or(s.FirstLine[gap], line)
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

// typeName is empty if there is a gap. keptMet has the proteins that kept their first
// methionine. In any other, a peptide that follows it begins at the protein's end.
func (p place) typeName(keptMet map[string]bool) string {
	if p.gap != noGap {
		return ""
	}
	lostMet := p.flanks.FollowsFirstMet(p.start) && !keptMet[p.protein]
	return peptide.TypeName(p.ends.N || lostMet, p.ends.C)
}

// locator is a way to learn where a row's peptide lies: from the table's own flanks, or from a FASTA file.
type locator interface {
	// locate reports faults of the current row through t.Fail.
	locate(ctx context.Context, t *input) (place, error)
	// learnKeptMet is called between the passes, with the proteins that kept their first methionine.
	learnKeptMet(keptMet map[string]bool)
	// addCells adds the cells that go before pep_type, for the row that was located last.
	addCells(cells *cells, p place)
	// surround gives the peptide of that row as much of its protein as is known.
	surround(ctx context.Context, residues []byte, p place) (scoring.Peptide, error)
}

// Run reads the table twice, since a row's type can depend on any later row.
// Nothing is written before the whole table has been checked.
func Run(ctx context.Context, host *plugin.Host, s Settings, in *io.SectionReader, out io.Writer, warn func(string)) (Summary, error) {
	if err := s.Validate(); err != nil {
		return Summary{}, err
	}
	cutter, err := plugin.NewCutter(host, s.Enzyme)
	if err != nil {
		return Summary{}, err
	}
	loc, keptMet, err := survey(ctx, s, in, protease{s.Enzyme, cutter}, warn)
	if err != nil {
		return Summary{}, err
	}
	loc.learnKeptMet(keptMet)
	sifted := new(verdicts)
	if s.Scoring.Active() {
		if sifted, err = sift(ctx, host, s, in, loc, keptMet, warn); err != nil {
			return Summary{}, err
		}
	}
	return write(ctx, s, in, loc, keptMet, sifted, newWriter(out, s.Separator), warn)
}

// survey is the first pass. It prepares the locator, checks every row, and finds the
// proteins that kept their first methionine, which are those with a row at residue 1.
func survey(ctx context.Context, s Settings, in *io.SectionReader, p protease, warn func(string)) (locator, map[string]bool, error) {
	t, err := openInput(in, s, func([]byte) {})
	if err != nil {
		return nil, nil, err
	}
	defer t.Close()
	var loc locator
	if s.Fasta == nil {
		loc = newFlankReader(t, p, warn)
	} else if loc, err = newSearcher(ctx, s, p, warn); err != nil {
		return nil, nil, err
	}
	keptMet := map[string]bool{}
	return loc, keptMet, t.eachPlace(ctx, loc, func(p place) error {
		if p.start == 1 {
			keptMet[p.protein] = true
		}
		return nil
	})
}

// write is the second pass. It copies each row to w with its new cells.
func write(
	ctx context.Context, s Settings, in *io.SectionReader, loc locator, keptMet map[string]bool,
	sifted *verdicts, w *writer, warn func(string),
) (Summary, error) {
	t, err := openInput(in, s, w.writeAside)
	if err != nil {
		return Summary{}, err
	}
	defer t.Close()
	if replaced := w.writeHeader(t.Whole, append(s.addedColumns(), column.Names(sifted.columns)...)); replaced != nil {
		warn("these columns were there already, and have new values: " + strings.Join(replaced, ", "))
	}
	summary := Summary{Types: map[string]int64{}}
	var added cells
	err = t.eachPlace(ctx, loc, func(p place) error {
		if s.Scoring.Active() && !sifted.kept[summary.Rows+summary.Filtered] {
			summary.Filtered++
			return nil
		}
		summary.count(p.typeName(keptMet), p.gap, t.Line())
		added.fill(loc, p, keptMet)
		sifted.addCells(&added)
		return w.writeRow(t.Whole, &added)
	})
	if err != nil {
		return Summary{}, err
	}
	t.warnOfGuesses(warn)
	return summary, w.out.Flush()
}
