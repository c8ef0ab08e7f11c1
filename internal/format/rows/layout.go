// Package rows writes peptides as TSV, CSV, JSON Lines, FASTA or Parquet.
package rows

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

// Layout is the shape of a file.
type Layout struct {
	Format  Format   `json:"format"`
	Columns []Column `json:"columns"`
	// Scores are further columns that Columns may name, whose values come with each row.
	Scores []Column `json:"scores,omitempty"`
	// Pages is the compression inside Parquet.
	Pages output.Compression `json:"pages,omitempty"`
}

// NewLayout checks the names of the columns. With none, it takes the default
// ones, which include the enzyme if there are several. Scores follow the
// columns, unless those name one of them; NProteins follows only the default ones.
func NewLayout(format Format, columns []string, severalEnzymes bool, scores ...string) (l Layout, err error) {
	l.Format = format
	known := ColumnNames()
	for _, name := range scores {
		if slices.Contains(known, name) || Column(name).Charge() > 0 {
			return l, fmt.Errorf("a scorer's column %q has the name of another column", name)
		}
		l.Scores, known = append(l.Scores, Column(name)), append(known, name)
	}
	if l.Columns, err = ParseColumns(columns, known, func(c Column) bool { return c.Charge() > 0 }); err != nil {
		return l, err
	}
	if l.Columns == nil {
		l.Columns = []Column{Protein, Start, End, Missed, Sequence, Mass}
		if format == FASTA {
			l.Columns = []Column{Protein, Start, End, Sequence}
		}
		if severalEnzymes {
			l.Columns = slices.Insert(l.Columns, 1, Enzyme)
		}
	}
	if !slices.ContainsFunc(l.Scores, l.Has) {
		for _, c := range l.Scores {
			if c != NProteins || len(columns) == 0 {
				l.Columns = append(l.Columns, c)
			}
		}
	}
	return l, nil
}

// ShowForms adds the peptidoform after the sequence, which the layout must have.
func (l *Layout) ShowForms() {
	l.Columns = slices.Insert(l.Columns, slices.Index(l.Columns, Sequence)+1, Peptidoform)
}

// Has reports whether the layout shows a column.
func (l Layout) Has(c Column) bool { return slices.Contains(l.Columns, c) }

// Header returns what precedes the rows.
func (l Layout) Header() []byte {
	if l.Format != TSV && l.Format != CSV {
		return nil
	}
	return []byte(strings.Join(names(l.Columns), l.Format.Separator()) + "\n")
}

// Missing returns what stands for a missing value.
func (l Layout) Missing() string {
	switch {
	case l.Format == JSONL:
		return "null"
	case l.Format == CSV && len(l.Columns) == 1:
		return `""` // readers skip a blank line
	}
	return ""
}

// RowSize guesses the bytes in the row of a peptide.
func (l Layout) RowSize(header []byte, length int) int {
	size := 0
	for _, c := range l.Columns {
		switch size += 5; c {
		case Sequence:
			size += length - 4
		case Peptidoform, Modif:
			size += length + 10
		case Protein, Accession:
			size += len(fasta.Name(header)) - 4
		case Description:
			size += len(header)
		case Mass, Enzyme:
			size += 6
		}
		if l.Format == JSONL {
			size += len(c) + 4
		}
	}
	return size
}

// cell is a column and the text before it. A row is its cells in order; the last has no column.
type cell struct {
	before string
	column Column
}

func (l Layout) cells() []cell {
	var cells []cell
	switch l.Format {
	case FASTA:
		cells = []cell{{">", Protein}, {"|", Start}, {"-", End}}
		if l.Has(Enzyme) {
			cells = append(cells, cell{" ", Enzyme})
		}
		for _, c := range l.Columns {
			if !slices.Contains([]Column{Protein, Start, End, Enzyme, Sequence}, c) {
				cells = append(cells, cell{" " + string(c) + "=", c})
			}
		}
		return append(cells, cell{"\n", Sequence}, cell{before: "\n"})
	case JSONL:
		pending := "{"
		for _, c := range l.Columns {
			quote := ""
			if c == Sequence || c == AABefore || c == AAAfter {
				quote = `"`
			}
			cells = append(cells, cell{pending + `"` + string(c) + `":` + quote, c})
			pending = quote + ","
		}
		return append(cells, cell{before: strings.TrimSuffix(pending, ",") + "}\n"})
	default:
		separator := ""
		for _, c := range l.Columns {
			cells = append(cells, cell{separator, c})
			separator = l.Format.Separator()
		}
		return append(cells, cell{before: "\n"})
	}
}
