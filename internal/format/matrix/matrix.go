// Package matrix writes a table of peptides by runs, and its twin that says
// where each value came from. Both are in the form that MSnbase's readMSnSet2
// and QFeatures read: distinct row names first, and a column for each run.
package matrix

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// The names of the files.
const (
	ValuesFile   = "matrix.csv"
	StatusFile   = "matrix_status.csv"
	PeptidesFile = "peptides.csv"
)

// Cell is what one run has of one peptide.
type Cell struct {
	Peptide, Sequence, Protein string
	// Value is NaN if it is missing.
	Value  float64
	Status string
	// Own values are of the feature that the run itself identified as the peptide.
	Own bool
	// These compare a transfer with the run's own identification, if there are both.
	Agrees, Disagrees bool
}

// IsReserved reports whether a run's name would be taken for another column's.
func IsReserved(name string) bool {
	return strings.EqualFold(name, "peptide") || strings.EqualFold(name, "protein")
}

// Matrix takes ten bytes for each peptide in each run.
type Matrix struct {
	runs     []string
	rows     map[string]*row
	statuses []string
	// absent is each run's status of the peptides that it has no cell for.
	absent []string
	// inOrder sorts the rows once after each Set.
	inOrder func() []*row
}

type row struct {
	peptide, sequence, protein string
	// run and place say where it first occurs, which orders the rows whatever the order of Set.
	run, place      int
	values          []float64
	statuses        []uint8
	own             []bool
	agree, disagree int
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
	for place, cell := range cells {
		r := m.rows[cell.Peptide]
		if n := len(m.runs); r == nil {
			r = &row{run: n, values: slices.Repeat([]float64{math.NaN()}, n), statuses: make([]uint8, n), own: make([]bool, n)}
			m.rows[cell.Peptide] = r
		}
		if run < r.run {
			r.peptide, r.sequence, r.protein, r.run, r.place = cell.Peptide, cell.Sequence, cell.Protein, run, place
		}
		r.values[run], r.statuses[run], r.own[run] = cell.Value, m.code(cell.Status), cell.Own
		if cell.Agrees {
			r.agree++
		}
		if cell.Disagrees {
			r.disagree++
		}
	}
}

func (m *Matrix) code(status string) uint8 {
	i := slices.Index(m.statuses, status)
	if i < 0 {
		i, m.statuses = len(m.statuses), append(m.statuses, status)
	}
	return uint8(i)
}

// Len is the number of peptides.
func (m *Matrix) Len() int { return len(m.rows) }

// Column returns a run's values, and which of them were transferred.
func (m *Matrix) Column(run int) (values []float64, transferred []bool) {
	for _, r := range m.inOrder() {
		values, transferred = append(values, r.values[run]), append(transferred, !r.own[run] && !math.IsNaN(r.values[run]))
	}
	return values, transferred
}

func (m *Matrix) sorted() []*row {
	rows := make([]*row, 0, len(m.rows))
	for _, r := range m.rows {
		rows = append(rows, r)
	}
	slices.SortFunc(rows, func(a, b *row) int { return cmp.Or(a.run-b.run, a.place-b.place) })
	return rows
}

func (m *Matrix) write(w io.Writer, fields ...table.Field[*row]) error {
	return table.WriteCSV(w, append([]table.Field[*row]{
		table.Text("peptide", func(r *row) string { return r.peptide }),
		table.Text("protein", func(r *row) string { return r.protein }),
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

// WriteStatuses writes where each came from, or why it is missing.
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
		table.Text("peptide.seq", func(r *row) string { return r.sequence }),
		table.Number("nIdentified", func(r *row) int { return len(slices.DeleteFunc(slices.Clone(r.values), math.IsNaN)) }),
		table.Number("nAgree", func(r *row) int { return r.agree }),
		table.Number("nDisagree", func(r *row) int { return r.disagree }),
		table.Number("synapterPlgsAgreementRatio", func(r *row) float64 { return float64(r.agree) / float64(r.agree+r.disagree) }),
	)
}
