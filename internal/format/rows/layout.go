// Package rows writes peptides as TSV, CSV, JSON Lines, FASTA or Parquet, with the columns that package column defines.
//
// A Writer writes a digest, and is tuned for it. A Table writes the rows of mass and of an index, one at a time.
package rows

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

// Layout is the shape of a digest's output.
type Layout struct {
	Format  Format   `json:"format"`
	Columns []string `json:"columns"`
	// Scores are further columns that Columns may name, whose values come with each row.
	Scores []string `json:"scores,omitempty"`
	// Texts are those of the Scores that hold text.
	Texts []string `json:"texts,omitempty"`
	// Pages is the compression inside Parquet.
	Pages output.Compression `json:"pages,omitempty"`
}

// NewLayout checks the names of the columns. With none, it takes the default ones, which include the enzyme if there are several.
// The scores follow the columns, unless those name one of them. n_proteins follows only the default columns.
func NewLayout(format Format, names []string, severalEnzymes bool, scores ...column.Column) (Layout, error) {
	chosen, err := column.DigestTable.Parse(names, scores...)
	if err != nil {
		return Layout{}, err
	}
	l := Layout{Format: format, Columns: column.Names(chosen), Scores: column.Names(scores)}
	for _, c := range scores {
		if c.Type == column.Text {
			l.Texts = append(l.Texts, c.Name)
		}
	}
	if len(names) == 0 {
		l.Columns = append(defaultColumns(format, severalEnzymes), l.Scores...)
	} else if !slices.ContainsFunc(l.Scores, l.has) {
		ofScorers := slices.DeleteFunc(slices.Clone(l.Scores), func(name string) bool { return name == column.NProteins })
		l.Columns = append(l.Columns, ofScorers...)
	}
	return l, nil
}

func defaultColumns(format Format, severalEnzymes bool) []string {
	names := []string{column.Protein, column.Start, column.End, column.Missed, column.Sequence, column.Mass}
	if format == FASTA {
		names = []string{column.Protein, column.Start, column.End, column.Sequence}
	}
	if severalEnzymes {
		return slices.Insert(names, 1, column.Enzyme)
	}
	return names
}

// ShowForms adds the peptidoform after the sequence, which the layout must have.
func (l *Layout) ShowForms() {
	l.Columns = slices.Insert(l.Columns, slices.Index(l.Columns, column.Sequence)+1, column.Peptidoform)
}

func (l Layout) has(name string) bool { return slices.Contains(l.Columns, name) }

// find returns the definition of a column, and whether there is one. NewLayout has made sure of that for its own columns.
func (l Layout) find(name string) (column.Column, bool) {
	return column.DigestTable.Find(name, column.Scores(l.Scores, l.Texts...)...)
}

// Needs reports whether any column has any of some needs. With column.NeedForm, rows must be written with WriteForm.
func (l Layout) Needs(needs column.Need) bool { return l.AllNeeds()&needs != 0 }

// AllNeeds returns the needs of all columns together.
func (l Layout) AllNeeds() (needs column.Need) {
	for _, name := range l.Columns {
		c, _ := l.find(name)
		needs |= c.Needs
	}
	return needs
}

// Header returns what precedes the rows.
func (l Layout) Header() []byte { return l.Format.header(l.Columns) }

// RowSizer returns a function that guesses the bytes in the row of a peptide, from its protein's header and its length.
func (l Layout) RowSizer() func(header []byte, length int) int {
	var sum column.Width
	for _, name := range l.Columns {
		c, _ := l.find(name)
		sum.Fixed += cmp.Or(c.Width.Fixed, column.UsualWidth)
		sum.PerResidue += c.Width.PerResidue
		sum.PerNameByte += c.Width.PerNameByte
		sum.PerHeaderByte += c.Width.PerHeaderByte
		if l.Format == JSONL {
			sum.Fixed += len(name) + len(`"":,`)
		}
	}
	return func(header []byte, length int) int {
		return sum.Fixed + sum.PerResidue*length + sum.PerNameByte*len(fasta.Name(header)) + sum.PerHeaderByte*len(header)
	}
}

// field is the name of a column, and the text that stands before its value.
type field struct{ before, name string }

// fields returns the fields of a row in order, and the text that ends the row.
func (f Format) fields(names []string) (fields []field, end string) {
	switch f {
	case FASTA:
		return fastaFields(names), "\n"
	case JSONL:
		opening := "{"
		for _, name := range names {
			fields = append(fields, field{opening + `"` + name + `":`, name})
			opening = ","
		}
		return fields, "}\n"
	default:
		separator := ""
		for _, name := range names {
			fields = append(fields, field{separator, name})
			separator = f.Separator()
		}
		return fields, "\n"
	}
}

// fastaFields lays out a digest's record: >PROTEIN|START-END, the enzyme if it is chosen, name=value for the rest, and the sequence.
func fastaFields(names []string) []field {
	fields := []field{{">", column.Protein}, {"|", column.Start}, {"-", column.End}}
	if slices.Contains(names, column.Enzyme) {
		fields = append(fields, field{" ", column.Enzyme})
	}
	placed := []string{column.Protein, column.Start, column.End, column.Enzyme, column.Sequence}
	for _, name := range names {
		if !slices.Contains(placed, name) {
			fields = append(fields, field{" " + name + "=", name})
		}
	}
	return append(fields, field{"\n", column.Sequence})
}

// header returns the line of titles, in a format that has one.
func (f Format) header(names []string) []byte {
	if f != TSV && f != CSV {
		return nil
	}
	return []byte(strings.Join(names, f.Separator()) + "\n")
}
