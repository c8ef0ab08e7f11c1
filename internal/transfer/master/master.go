// Package master joins the identifications of several runs into one table, on
// the time and intensity scales of one of them, and estimates what that costs in errors.
package master

import (
	"errors"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Run is the accepted identifications of one run. Only the first row of each name counts.
type Run struct {
	Name     string
	Peptides []*transfer.Peptide
}

// Settings say how a run is brought to the scales of the first.
type Settings struct {
	Span, IntensitySpan float64
	// MaxDeltaRT keeps out of the models the peptides whose times differ by that many minutes or more.
	MaxDeltaRT float64
}

// Defaults are synapter's.
func Defaults() Settings { return Settings{Span: 0.05, IntensitySpan: 0.05, MaxDeltaRT: math.Inf(1)} }

// Master has two tables, since the run on whose times a table is built cannot be aligned with that table.
type Master struct {
	Runs []string
	// The second table has the ids of the first. It is empty if there is only one run.
	Tables [2]Table
	// Library has the fragments of the peptides, under their ids.
	Library []fragment.Ion
}

// Table has a row for each peptide of the runs, taken from the first that has it.
type Table struct {
	Peptides []*transfer.Peptide
	// From is the index of each peptide's run.
	From []int
	// Order lists the runs that were joined, beginning with the one that sets the scales.
	Order []int
	// Joins says how each run after that one fared.
	Joins []Join
}

// Build begins the first table with the largest run, and the second with the next. It leaves the runs as they are.
func Build(runs []Run, s Settings) (*Master, error) {
	m := &Master{Runs: lists.Map(runs, func(run Run) string { return run.Name })}
	sizes := lists.Map(runs, func(run Run) int { return len(transfer.FirstOfEachName(run.Peptides)) })
	order := slices.SortedStableFunc(lists.Indexes(len(runs)), func(a, b int) int { return sizes[b] - sizes[a] })
	if len(runs) == 0 || sizes[order[0]] == 0 {
		return nil, errors.New("no run has a peptide to build a master from")
	}
	first := s.build(runs, order)
	m.Tables[0] = first.Table
	if len(first.Order) > 1 {
		// As in synapter, the second starts from the aligned runs, so both tables are on about the same scales.
		aligned := lists.Map(first.aligned, func(a Aligned) Run { return Run{Peptides: a.Peptides} })
		m.Tables[1] = s.build(aligned, slices.Concat(first.Order[1:], first.Order[:1])).Table
	}
	for _, t := range m.Tables {
		for i, p := range t.Peptides {
			p.Row = i + 1
			p.FeatureID = int64(first.rows[p.Name()] + 1)
		}
	}
	return m, nil
}

// For returns a copy of the table that suits a run: the second if the run is the one
// that set the first one's times. The run's rows need not be filtered as the master's were.
func (m *Master) For(quant []*transfer.Peptide) (peptides []*transfer.Peptide, number int) {
	if len(m.Tables[1].Peptides) > 0 && m.Tables[0].isBuiltOn(quant) {
		return copies(m.Tables[1].Peptides), 2
	}
	return copies(m.Tables[0].Peptides), 1
}

// isBuiltOn reports whether quant is the run that set the table's times. It asks for most times to be equal,
// not all, since other filters may have left other rows of a peptide.
func (t *Table) isBuiltOn(quant []*transfer.Peptide) bool {
	const roundingMin = 1e-6
	times := make(map[string][]float64, len(quant))
	for _, q := range quant {
		times[q.Name()] = append(times[q.Name()], q.RTMin)
	}
	common, equal := 0, 0
	for i, p := range t.Peptides {
		if own := times[p.Name()]; own != nil && t.From[i] == t.Order[0] {
			common++
			if slices.ContainsFunc(own, func(rt float64) bool { return math.Abs(rt-p.RTMin) < roundingMin }) {
				equal++
			}
		}
	}
	return 2*equal > common
}
