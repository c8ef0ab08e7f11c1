package compare

import (
	"bufio"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
)

// tsv writes rows field by field. Errors wait for Flush.
type tsv struct {
	*bufio.Writer
	row table.Cell
}

// newTSV takes the names of the columns with spaces between them.
func newTSV(w io.Writer, columns string) *tsv {
	t := &tsv{Writer: bufio.NewWriterSize(w, 64<<10)}
	t.text(strings.Fields(columns)...).end()
	return t
}

func (t *tsv) text(names ...string) *tsv {
	for _, name := range names {
		t.row = append(rows.TSV.AppendText(t.row, []byte(name)), '\t')
	}
	return t
}

func (t *tsv) counts(counts ...int64) *tsv {
	for _, n := range counts {
		t.row = append(t.row.Int(n), '\t')
	}
	return t
}

func (t *tsv) shares(shares ...float64) *tsv {
	for _, share := range shares {
		t.row = append(t.row.Float(share), '\t')
	}
	return t
}

const settingColumns = " missed min_length max_length "

// setting writes the settingColumns. A length without a limit is left empty.
func (t *tsv) setting(s comparison.Setting) *tsv {
	t.counts(int64(s.Missed))
	for _, limit := range [...]int{s.MinLength, s.MaxLength} {
		if limit == 0 {
			t.text("")
		} else {
			t.counts(int64(limit))
		}
	}
	return t
}

func (t *tsv) end() {
	t.row[len(t.row)-1] = '\n'
	_, _ = t.Write(t.row)
	t.row = t.row[:0]
}

// cells lists all cells by enzyme, then by setting.
func (o *Outcome) cells() (cells []*comparison.Cell) {
	for enzyme := range o.Enzymes {
		for _, row := range o.Cells {
			cells = append(cells, row[enzyme])
		}
	}
	return cells
}

// putCell writes the columns that name a cell.
func (o *Outcome) putCell(t *tsv, c *comparison.Cell) *tsv {
	return t.text(o.Enzymes[c.Enzyme]).setting(o.Settings[c.Row])
}

func (o *Outcome) ifTargeted(columns string) string {
	if o.Targeted {
		return columns
	}
	return ""
}

const cellColumns = "enzyme" + settingColumns + "peptides unique coverage "

func (o *Outcome) writeSummary(w io.Writer) error {
	t := newTSV(w, cellColumns+"proteins_1_unique proteins_2_unique rank "+
		o.ifTargeted("target_unique targets_1_unique targets_2_unique target_coverage target_unique_coverage"))
	for _, c := range o.cells() {
		o.putCell(t, c).counts(c.Distinct, c.All.Unique).shares(c.All.Coverage()).counts(c.All.WithOne, c.All.WithTwo, int64(c.Rank))
		if o.Targeted {
			t.counts(c.Targets.Unique, c.Targets.WithOne, c.Targets.WithTwo).shares(c.Targets.Coverage(), c.UniqueCoverage())
		}
		t.end()
	}
	return t.Flush()
}

// putProtein writes a protein's name, and its cellColumns.
func (o *Outcome) putProtein(t *tsv, i int, c *comparison.Cell) *tsv {
	p := o.Proteins[i]
	return o.putCell(t.text(p.Name), c).counts(int64(c.Peptides[i]), int64(c.Unique[i])).shares(comparison.Share(c.Covered[i], p.Residues))
}

func (o *Outcome) writeProteins(w io.Writer) error {
	t := newTSV(w, "protein "+cellColumns)
	cells := o.cells()
	for i := range o.Proteins {
		for _, c := range cells {
			o.putProtein(t, i, c).end()
		}
	}
	return t.Flush()
}

// writeTargets writes only a header without targets, so that no earlier run's rows stay in the folder.
func (o *Outcome) writeTargets(w io.Writer) error {
	t := newTSV(w, "protein "+cellColumns+"unique_coverage")
	if !o.Targeted {
		return t.Flush()
	}
	cells := o.cells()
	for _, i := range o.Mapped {
		for _, c := range cells {
			_, residues := o.Stretches(i, c.UniqueMap)
			o.putProtein(t, i, c).shares(comparison.Share(residues, o.Proteins[i].Residues)).end()
		}
	}
	return t.Flush()
}

func (o *Outcome) writeCombinations(w io.Writer) error {
	t := newTSV(w, "digests enzyme_1 enzyme_2 enzyme_3"+settingColumns+"rank coverage "+
		o.ifTargeted("target_coverage target_unique_coverage"))
	all, targets := o.Cells[0][0].All.Residues, o.Cells[0][0].Targets.Residues
	for row, bySize := range o.Sets {
		for _, sets := range bySize[1:] {
			for i, set := range sets {
				var names [comparison.MostDigests]string
				copy(names[:], o.Names(set))
				t.counts(int64(len(set.Enzymes))).text(names[:]...).setting(o.Settings[row])
				t.counts(int64(i + 1)).shares(comparison.Share(set.Covered, all))
				if o.Targeted {
					t.shares(comparison.Share(set.TargetsCovered, targets), comparison.Share(set.TargetsUniquelyCovered, targets))
				}
				t.end()
			}
		}
	}
	return t.Flush()
}

func (o *Outcome) writeLengths(w io.Writer) error {
	t := newTSV(w, "enzyme"+settingColumns+"length peptides")
	for _, c := range o.cells() {
		for length, n := range c.Lengths {
			if n > 0 {
				o.putCell(t, c).counts(int64(length), n).end()
			}
		}
	}
	return t.Flush()
}
