// Package annotate adds to a table of peptides their types, and their places in proteins.
package annotate

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Settings say what to annotate, and how.
type Settings struct {
	// TableName names the table in messages.
	TableName string
	// Columns names the column of each role; empty is any of the usual names.
	Columns [Roles]string
	Enzyme  enzyme.Enzyme
	// Fasta is the file to search. If it is empty, the table must have the flanks.
	Fasta                           string
	ILEqual, AnyProtein, AllMatches bool
	// Separator is that of the output; 0 keeps the input's format.
	Separator byte
}

// Gap is why a row has no type.
type Gap int

// The gaps, and their number.
const (
	noGap Gap = iota
	NotFound
	Elsewhere
	UnknownProtein
	NoFlanks
	Gaps
)

// Summary counts the rows.
type Summary struct {
	Rows int64
	// Types counts by the type's name.
	Types map[string]int64
	// Untyped counts by gap, and FirstLine has an example of each.
	Untyped   [Gaps]int64
	FirstLine [Gaps]int
}

// finding is what one row says on its own.
type finding struct {
	gap     Gap
	protein string
	// start counts from 1, and is 0 if unknown.
	start  int
	flanks locate.Flanks
	ends   locate.Ends
}

// examiner is a way to learn where a row's peptide lies.
type examiner interface {
	// examine reports faults of the row through t.
	examine(ctx context.Context, t *table.Whole, c columns) (finding, error)
	// added names the columns that go before pep_type.
	added() []string
	// fillCells makes cells hold those columns for the row that was examined last.
	fillCells(cells *cells, f finding)
}

type run struct {
	Settings
	in       *io.SectionReader
	examiner examiner
	warn     func(string)
	// seenFromFirst has the proteins with a row at residue 1, which kept their methionine.
	seenFromFirst map[string]bool
}

// Run reads the table twice, since a row's type can depend on any later row.
// Nothing is written before the whole table has been checked.
func Run(ctx context.Context, host *plugin.Host, s Settings, in *io.SectionReader, out io.Writer, warn func(string)) (Summary, error) {
	cutter, err := plugin.NewCutter(host, s.Enzyme)
	if err != nil {
		return Summary{}, err
	}
	r := &run{Settings: s, in: in, warn: warn, seenFromFirst: map[string]bool{}}
	if err := r.survey(ctx, protease{s.Enzyme, cutter}); err != nil {
		return Summary{}, err
	}
	return r.write(ctx, bufio.NewWriterSize(out, 256<<10))
}

func (r *run) open(aside func([]byte)) (*table.Whole, columns, error) {
	t, err := table.NewWhole(io.NewSectionReader(r.in, 0, r.in.Size()), r.TableName, r.knownNames(), aside)
	if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w, such as peptide or aa_before; name yours with --peptide-column and the like", err)
	}
	if err != nil {
		return nil, columns{}, err
	}
	c, err := r.findColumns(t)
	if err != nil {
		t.Close()
	}
	return t, c, err
}

func (r *run) eachRow(ctx context.Context, t *table.Whole, c columns, visit func(finding) error) error {
	for ctx.Err() == nil && t.Next() {
		f, err := r.examiner.examine(ctx, t, c)
		if err = cmp.Or(t.Err(), err); err == nil {
			err = visit(f)
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(ctx.Err(), t.Err())
}

func (r *run) survey(ctx context.Context, p protease) error {
	t, c, err := r.open(func([]byte) {})
	if err != nil {
		return err
	}
	defer t.Close()
	if r.Fasta == "" {
		r.examiner = flankReader{p}
		if c[Protein] < 0 || c[Start] < 0 {
			r.warn("the first-methionine rule was skipped: it needs the columns protein_id and start")
		}
		if p.Name != Trypsin && c[Peptide] < 0 {
			r.warn("there is no column of peptides, so " + p.Name + " is judged without their first residues")
		}
	} else if r.examiner, err = newSearcher(ctx, r.Settings, p, r.warn); err != nil {
		return err
	}
	return r.eachRow(ctx, t, c, func(f finding) error {
		if f.start == 1 {
			r.seenFromFirst[f.protein] = true
		}
		return nil
	})
}

func (r *run) write(ctx context.Context, out *bufio.Writer) (Summary, error) {
	summary := Summary{Types: map[string]int64{}}
	t, c, err := r.open(func(line []byte) {
		if r.Separator == 0 {
			_, _ = fmt.Fprintf(out, "%s\n", line) // Flush repeats the error
		}
	})
	if err != nil {
		return summary, err
	}
	defer t.Close()
	w, replaced := newWriter(out, t, r.Separator, append(r.examiner.added(), "pep_type"))
	if replaced != nil {
		r.warn("these columns were there already, and have new values: " + strings.Join(replaced, ", "))
	}
	var added cells
	err = r.eachRow(ctx, t, c, func(f finding) error {
		name := ""
		if summary.Rows++; f.gap == noGap {
			name = peptide.TypeName(f.ends.N || f.flanks.FollowsFirstMet(f.start) && !r.seenFromFirst[f.protein], f.ends.C)
			summary.Types[name]++
		} else if summary.Untyped[f.gap]++; summary.Untyped[f.gap] == 1 {
			summary.FirstLine[f.gap] = t.Line()
		}
		r.examiner.fillCells(&added, f)
		added.text(name)
		return w.write(t, &added)
	})
	if err != nil {
		return summary, err
	}
	return summary, out.Flush()
}
