// Package rows writes peptides as TSV, CSV, JSON Lines, FASTA or Parquet.
package rows

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Format is a kind of file.
type Format string

// The formats.
const (
	TSV   Format = "tsv"
	CSV   Format = "csv"
	FASTA Format = "fasta"
	JSONL Format = "jsonl"
	// Parquet rows are row groups, for a parquet.Writer.
	Parquet Format = "parquet"
)

// FormatOf returns the format that a file extension stands for. The default is
// TSV, but not under a name that promises another format.
func FormatOf(extension string) (Format, error) {
	switch extension {
	case "csv":
		return CSV, nil
	case "fasta", "fa", "faa", "fas":
		return FASTA, nil
	case "jsonl", "ndjson":
		return JSONL, nil
	case "parquet", "pq":
		return Parquet, nil
	case "xlsx", "xls", "json", "zip", "bz2", "xz":
		return "", fmt.Errorf("pepfleet does not write .%s files; use .tsv, .csv, .fasta or .jsonl, with .gz or .zst if you like, or .parquet", extension)
	}
	return TSV, nil
}

// Column is a property of a peptide or of its protein.
type Column string

// The columns.
const (
	Protein     Column = "protein"
	Accession   Column = "accession"
	Description Column = "description"
	Enzyme      Column = "enzyme"
	Start       Column = "start"
	End         Column = "end"
	Length      Column = "length"
	Missed      Column = "missed"
	Sequence    Column = "sequence"
	AABefore    Column = "aa_before"
	AAAfter     Column = "aa_after"
	Mass        Column = "mass"
	PI          Column = "pi"
	GRAVY       Column = "gravy"
	Peptidoform Column = "peptidoform"
	Formula     Column = "formula"
	Modif       Column = "modif"
	PMF         Column = "pmf"
	PepType     Column = "pep_type"
)

// ColumnNames lists every column, but m/z at three charges only.
func ColumnNames() []string {
	return names([]Column{
		Protein, Accession, Description, Enzyme, Start, End, Length, Missed, Sequence, AABefore, AAAfter, Mass, PI, GRAVY,
		Peptidoform, Formula, Modif, PMF, PepType, "mz1", "mz2", "mz3",
	})
}

func names(columns []Column) []string {
	list := make([]string, len(columns))
	for i, c := range columns {
		list[i] = string(c)
	}
	return list
}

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
// columns, unless those name one of them.
func NewLayout(format Format, columns []string, severalEnzymes bool, scores ...string) (Layout, error) {
	l, known := Layout{Format: format}, ColumnNames()
	for _, name := range scores {
		if slices.Contains(known, name) || Column(name).charge() > 0 {
			return l, fmt.Errorf("a scorer's column %q has the name of another column", name)
		}
		l.Scores, known = append(l.Scores, Column(name)), append(known, name)
	}
	for _, typed := range columns {
		name := strings.ToLower(strings.TrimSpace(typed))
		switch {
		case !slices.Contains(known, name) && Column(name).charge() == 0:
			return l, fmt.Errorf("unknown column %q%s (the columns are %s)", typed, suggest.Hint(name, known), strings.Join(known, ", "))
		case l.Has(Column(name)):
			return l, fmt.Errorf("column %q is named twice", name)
		}
		l.Columns = append(l.Columns, Column(name))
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
		l.Columns = append(l.Columns, l.Scores...)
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
	return []byte(strings.Join(names(l.Columns), l.Format.separator()) + "\n")
}

func (f Format) separator() string {
	if f == TSV {
		return "\t"
	}
	return ","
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
			separator = l.Format.separator()
		}
		return append(cells, cell{before: "\n"})
	}
}
