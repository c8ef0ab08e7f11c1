package compare

import (
	"io"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
)

const settingColumns = " missed min_length max_length "

// putSetting writes the settingColumns. A length without a limit is left empty.
func putSetting(t *table.TSV, s comparison.Setting) *table.TSV {
	t.Int(int64(s.Missed))
	for _, limit := range [...]int{s.MinLength, s.MaxLength} {
		if limit == 0 {
			t.Text("")
		} else {
			t.Int(int64(limit))
		}
	}
	return t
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
func (o *Outcome) putCell(t *table.TSV, c *comparison.Cell) *table.TSV {
	return putSetting(t.Text(o.Enzymes[c.Enzyme]), o.Settings[c.Row])
}

// setColumns are those of combinations.tsv that count the targets and their sites.
func (o *Outcome) setColumns() string {
	const ofTargets = "target_coverage target_unique_coverage"
	switch {
	case o.Sites != nil:
		return ofTargets + " sites_covered sites_uniquely_covered"
	case o.Targeted:
		return ofTargets
	}
	return ""
}

const cellColumns = "enzyme" + settingColumns + "peptides unique coverage "

// putPoint writes the values that a row has on the axes of the sweep. Those are the last columns of every table.
func (o *Outcome) putPoint(t *table.TSV, row int) *table.TSV {
	for axis := range o.Sweep {
		t.Text(o.Sweep.Value(o.PointOf(row), axis))
	}
	return t
}

// putProtein writes a protein's name, and its cellColumns.
func (o *Outcome) putProtein(t *table.TSV, i int, c *comparison.Cell) *table.TSV {
	p := o.Proteins[i]
	return o.putCell(t.Text(p.Name), c).Int(int64(c.Peptides[i]), int64(c.Unique[i])).Float(comparison.Share(c.Covered[i], p.Residues))
}

func (o *Outcome) writeProteins(w io.Writer) error {
	t := table.NewTSV(w, "protein "+cellColumns, o.Sweep.Names()...)
	cells := o.cells()
	for i := range o.Proteins {
		for _, c := range cells {
			o.putPoint(o.putProtein(t, i, c), c.Row).End()
		}
	}
	return t.Flush()
}

// writeTargets writes only a header without targets, so that no earlier run's rows stay in the folder.
func (o *Outcome) writeTargets(w io.Writer) error {
	t := table.NewTSV(w, "protein "+cellColumns+"unique_coverage", o.Sweep.Names()...)
	if !o.Targeted {
		return t.Flush()
	}
	cells := o.cells()
	for _, i := range o.Mapped {
		for _, c := range cells {
			_, residues := o.Stretches(i, c.UniqueMap)
			o.putProtein(t, i, c).Float(comparison.Share(residues, o.Proteins[i].Residues))
			o.putPoint(t, c.Row).End()
		}
	}
	return t.Flush()
}

func (o *Outcome) writeCombinations(w io.Writer) error {
	t := table.NewTSV(w, "digests enzyme_1 enzyme_2 enzyme_3"+settingColumns+"rank coverage "+o.setColumns(), o.Sweep.Names()...)
	all, targets := o.Cells[0][0].All.Residues, o.Cells[0][0].Targets.Residues
	for row, bySize := range o.Sets {
		for _, sets := range bySize[1:] {
			for i, set := range sets {
				var names [comparison.MostDigests]string
				copy(names[:], o.Names(set))
				putSetting(t.Int(int64(len(set.Enzymes))).Text(names[:]...), o.Settings[row])
				t.Int(int64(i + 1)).Float(comparison.Share(set.Covered, all))
				if o.Targeted {
					t.Float(comparison.Share(set.TargetsCovered, targets), comparison.Share(set.TargetsUniquelyCovered, targets))
				}
				if o.Sites != nil {
					t.Int(set.SitesCovered, set.SitesUniquelyCovered)
				}
				o.putPoint(t, row).End()
			}
		}
	}
	return t.Flush()
}

func (o *Outcome) writeLengths(w io.Writer) error {
	t := table.NewTSV(w, "enzyme"+settingColumns+"length peptides", o.Sweep.Names()...)
	for _, c := range o.cells() {
		for length, n := range c.Lengths {
			if n > 0 {
				o.putCell(t, c).Int(int64(length), n)
				o.putPoint(t, c.Row).End()
			}
		}
	}
	return t.Flush()
}
