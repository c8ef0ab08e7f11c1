// Package matrix writes a table of peptides by runs, and a second table that says
// where each value came from. Both are in the form that MSnbase's readMSnSet2
// and QFeatures read: distinct row names first, and a column for each run.
package matrix

import (
	"cmp"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
)

// The names of the files.
const (
	ValuesFile   = "matrix.csv"
	StatusFile   = "matrix_status.csv"
	PeptidesFile = "peptides.csv"
)

// Opening begins each of the files, and PeptidesOpening that of PeptidesFile.
const (
	Opening         = "peptide,protein,"
	PeptidesOpening = Opening + "peptide.seq,nIdentified,nAgree,"
)

// Cell is what one run has of one peptide.
type Cell struct {
	Peptide, Sequence, Protein string
	// Value is NaN if it is missing.
	Value  float64
	Status string
	// FeatureID is that of the feature that gave the value.
	FeatureID int64
	// Own values are of the feature that the run itself identified as the peptide.
	Own bool
	// These compare a transfer with the run's own identification, if there are both.
	Agrees, Disagrees bool
}

// IsReserved reports whether a run's name would be taken for another column's.
func IsReserved(name string) bool {
	return strings.EqualFold(name, "peptide") || strings.EqualFold(name, "protein")
}

// Matrix holds what each run has of each peptide. It takes ten bytes for each peptide in each run.
type Matrix struct {
	runs []string
	rows map[string]*row
	// statuses lists the distinct statuses. A row stores indexes into it.
	statuses []string
	// absent is each run's status of the peptides that it has no cell for.
	absent []string
	// inOrder returns the sorted rows. It sorts them once after each Set.
	inOrder func() []*row
}

type row struct {
	first           firstCell
	values          []float64
	statuses        []uint8
	own             []bool
	agree, disagree int
}

// firstCell is where a peptide first occurs. It names the row and orders the rows, whatever the order of the calls of Set.
type firstCell struct {
	peptide, sequence, protein string
	run, index                 int
}

// New returns a matrix without peptides.
func New(runs []string) *Matrix {
	m := &Matrix{runs: runs, rows: map[string]*row{}, statuses: []string{""}, absent: make([]string, len(runs))}
	m.inOrder = m.sorted
	return m
}

// SetAbsent says why a run has no cell for the peptides that only others have.
func (m *Matrix) SetAbsent(run int, status string) { m.absent[run] = status }

// Set fills a run's column.
func (m *Matrix) Set(run int, cells []Cell) {
	m.inOrder = sync.OnceValue(m.sorted)
	for i, cell := range cells {
		r := m.rows[cell.Peptide]
		if r == nil {
			r = &row{
				first:    firstCell{run: len(m.runs)},
				values:   slices.Repeat([]float64{math.NaN()}, len(m.runs)),
				statuses: make([]uint8, len(m.runs)),
				own:      make([]bool, len(m.runs)),
			}
			m.rows[cell.Peptide] = r
		}
		if run < r.first.run {
			r.first = firstCell{peptide: cell.Peptide, sequence: cell.Sequence, protein: cell.Protein, run: run, index: i}
		}
		r.values[run] = cell.Value
		r.statuses[run] = m.statusIndex(cell.Status)
		r.own[run] = cell.Own
		if cell.Agrees {
			r.agree++
		}
		if cell.Disagrees {
			r.disagree++
		}
	}
}

func (m *Matrix) statusIndex(status string) uint8 {
	if !slices.Contains(m.statuses, status) {
		m.statuses = append(m.statuses, status)
	}
	return uint8(slices.Index(m.statuses, status))
}

// Len is the number of peptides.
func (m *Matrix) Len() int { return len(m.rows) }

// Column returns a run's values, and which of them were transferred.
func (m *Matrix) Column(run int) (values []float64, transferred []bool) {
	for _, r := range m.inOrder() {
		values = append(values, r.values[run])
		transferred = append(transferred, !r.own[run] && !math.IsNaN(r.values[run]))
	}
	return values, transferred
}

func (m *Matrix) sorted() []*row {
	return slices.SortedFunc(maps.Values(m.rows), func(a, b *row) int {
		return cmp.Or(a.first.run-b.first.run, a.first.index-b.first.index)
	})
}

func (m *Matrix) write(w io.Writer, fields ...table.Field[*row]) error {
	return table.WriteCSV(w, append([]table.Field[*row]{
		table.Text("peptide", func(r *row) string { return r.first.peptide }),
		table.Text("protein", func(r *row) string { return r.first.protein }),
	}, fields...), slices.Values(m.inOrder()))
}

// WriteValues writes the intensities.
func (m *Matrix) WriteValues(w io.Writer) error {
	var fields []table.Field[*row]
	for run, name := range m.runs {
		fields = append(fields, table.Number(name, func(r *row) float64 { return r.values[run] }))
	}
	return m.write(w, fields...)
}

// WriteStatuses writes where each intensity came from, or why it is missing.
func (m *Matrix) WriteStatuses(w io.Writer) error {
	var fields []table.Field[*row]
	for run, name := range m.runs {
		fields = append(fields, table.Text(name, func(r *row) string { return cmp.Or(m.statuses[r.statuses[run]], m.absent[run]) }))
	}
	return m.write(w, fields...)
}

// WritePeptides writes the counts over all runs that synapter's MSnSet has for each peptide.
func (m *Matrix) WritePeptides(w io.Writer) error {
	return m.write(w,
		table.Text("peptide.seq", func(r *row) string { return r.first.sequence }),
		table.Number("nIdentified", func(r *row) int { return len(r.values) - lists.Count(r.values, math.IsNaN) }),
		table.Number("nAgree", func(r *row) int { return r.agree }),
		table.Number("nDisagree", func(r *row) int { return r.disagree }),
		table.Number("synapterPlgsAgreementRatio", func(r *row) float64 { return float64(r.agree) / float64(r.agree+r.disagree) }),
	)
}
