// Package rpg has the files of Rapid Peptides Generator 2.0.2: its output,
// byte for byte, and the rpg_user.py in which it keeps a user's enzymes.
package rpg

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Style is the shape of RPG's output.
type Style struct {
	// Format is FASTA, CSV or TSV.
	Format rows.Format `json:"format"`
	// Statistics precede the rows of each protein and enzyme, as with -vv.
	Statistics bool `json:"statistics,omitempty"`
}

// separators stand between the fields of a row.
var separators = map[rows.Format]byte{rows.FASTA: '_', rows.CSV: ',', rows.TSV: '\t'}

func (s Style) columnNames() string {
	if s.Format == rows.FASTA {
		return ""
	}
	const names = "Original_header No_peptide Enzyme Cleaving_pos Peptide_size Peptide_mass pI Sequence\n"
	return strings.ReplaceAll(names, " ", string(separators[s.Format]))
}

// Header returns what precedes all rows.
func (s Style) Header() []byte {
	if s.Statistics {
		return nil
	}
	return []byte(s.columnNames())
}

// Digest is one protein cut by one enzyme.
type Digest struct {
	Header, Seq []byte
	Enzyme      string
	Sites       []int32
	// Missed has the 0-based anchors at which the enzyme failed at random.
	Missed []int32
}

// Writer formats one Digest at a time. It is for one goroutine.
type Writer struct {
	style     Style
	masses    massTable
	titration *peptide.Titration

	digest Digest
	number int64
}

// NewWriter returns a writer with RPG's own masses of that type.
func NewWriter(style Style, massType peptide.MassType, pKa peptide.PKaSet) (*Writer, error) {
	titration, err := peptide.NewTitration(pKa)
	return &Writer{style: style, masses: newMassTable(massType), titration: titration}, err
}

// Begin starts a digest. It writes the statistics, and the one row of an empty protein.
func (w *Writer) Begin(out *output.Frames, d Digest) error {
	w.digest = d
	w.number = 0
	w.titration.Load(d.Seq)
	if w.style.Statistics {
		text := d.statistics() + w.style.columnNames()
		if err := out.Reserve(len(text)); err != nil {
			return err
		}
		out.Bytes = append(out.Bytes, text...)
	}
	if len(d.Seq) == 0 {
		return w.Write(out, []peptide.Span{{}})
	}
	return nil
}

// roomForNumbers is enough for the numbers and separators of a row.
const roomForNumbers = 96

// Write appends a row for each span. Nothing is quoted, as in RPG.
func (w *Writer) Write(out *output.Frames, spans []peptide.Span) error {
	d := &w.digest
	separator := separators[w.style.Format]
	for _, span := range spans {
		residues := d.Seq[span.Start:span.End]
		if err := out.Reserve(len(d.Header) + len(d.Enzyme) + len(residues) + roomForNumbers); err != nil {
			return err
		}
		position := int64(span.End)
		if len(d.Sites) == 0 {
			position = 0
		}
		row := out.Bytes
		beforeSequence := separator
		if w.style.Format == rows.FASTA {
			row = append(row, '>')
			beforeSequence = '\n'
		}
		row = append(append(row, d.Header...), separator)
		row = append(strconv.AppendInt(row, w.number, 10), separator)
		row = append(append(row, d.Enzyme...), separator)
		row = append(strconv.AppendInt(row, position, 10), separator)
		row = append(strconv.AppendInt(row, int64(len(residues)), 10), separator)
		row = append(trimZeros(strconv.AppendFloat(row, w.masses.of(residues), 'f', 5, 64)), separator)
		pI := w.titration.PI(span.Start, span.End) // in hundredths
		row = trimZeros(append(strconv.AppendInt(row, int64(pI/100), 10), '.', '0'+byte(pI/10%10), '0'+byte(pI%10)))
		out.Bytes = append(append(append(row, beforeSequence), residues...), '\n')
		w.number++
	}
	return nil
}

// trimZeros shortens the number that ends row as Python prints it: to at least one decimal.
func trimZeros(row []byte) []byte {
	for bytes.HasSuffix(row, []byte("0")) && row[len(row)-2] != '.' {
		row = row[:len(row)-1]
	}
	return row
}

func (d Digest) statistics() string {
	bounds := slices.Concat([]int32{0}, d.Sites, []int32{int32(len(d.Seq))})
	smallest := int32(len(d.Seq))
	for i := range len(bounds) - 1 {
		smallest = min(smallest, bounds[i+1]-bounds[i])
	}
	first, last := d.Seq[:bounds[1]], d.Seq[bounds[len(bounds)-2]:]
	ratio := float64(len(d.Missed)) / float64(max(1, len(d.Missed)+len(d.Sites))) * 100
	return fmt.Sprintf(`
Number of cleavage: %d
Cleavage position: %s
Number of miscleavage: %d
miscleavage position: %s
miscleavage ratio: %.2f%%
Smallest peptide size: %d
N terminal peptide: %s
C terminal peptide: %s
`, len(d.Sites), joined(d.Sites), len(d.Missed), joined(d.Missed), ratio, smallest, first, last)
}

// joined returns positions as in "3, 7, 12".
func joined(positions []int32) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(positions), "[]"), " ", ", ")
}
