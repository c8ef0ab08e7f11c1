package analysis

import (
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// The statuses of a run's own peptides, where they come before transfers.
const (
	identified  = "identified"
	featureless = "identified_no_feature"
)

// status says where the quantity of the i-th ident peptide comes from, or why there is none.
func (a *Analysis) status(i int) string {
	switch m := &a.matches[i]; {
	case !a.ident.Pooled || !m.Anchor:
		return m.Status()
	case m.Right == transfer.NoFeature:
		return featureless
	default:
		return identified
	}
}

// Quantities are the run's column of a matrix. Among the runs of one report,
// it also has the peptides that no other run identified.
func (a *Analysis) Quantities() []matrix.Cell {
	cells, seen := make([]matrix.Cell, 0, len(a.matches)), make(map[string]int, len(a.matches))
	add := func(p *transfer.Peptide, cell matrix.Cell) {
		cell.Peptide, cell.Sequence, cell.Protein = p.Name(), p.Sequence, p.Protein
		if repeats := seen[p.Name()]; repeats > 0 { // row names must differ
			cell.Peptide += fmt.Sprint(".", repeats)
		}
		seen[p.Name()]++
		cells = append(cells, cell)
	}
	for i, p := range a.ident.peptides {
		m := &a.matches[i]
		add(p, matrix.Cell{
			Value: m.Quantity, Status: a.status(i), Own: m.Right != transfer.NoFeature && m.Feature == m.Right,
			Agrees: m.Agreement() == transfer.Agree, Disagrees: m.Agreement() == transfer.Disagree,
		})
	}
	if !a.ident.Pooled {
		return cells
	}
	features := a.sources.Features.byID()
	for _, p := range a.quant.peptides {
		switch feature := features[p.FeatureID]; {
		case seen[p.Name()] > 0:
		case feature == nil:
			add(p, matrix.Cell{Value: math.NaN(), Status: featureless})
		case a.CorrectIntensity:
			factor := math.Exp2(transfer.Estimates(a.intensity.Model, []*transfer.Peptide{p})[0].Fit)
			add(p, matrix.Cell{Value: feature.Intensity * factor, Status: identified, Own: true})
		default:
			add(p, matrix.Cell{Value: feature.Intensity, Status: identified, Own: true})
		}
	}
	return cells
}

// runName is the name of the matrix's column.
func (a *Analysis) runName() string {
	if a.QuantRun != "" {
		return a.QuantRun
	}
	file := a.quant.File
	if file == "" {
		file = a.sources.Features.File
	}
	name := strings.TrimSuffix(runs.Stem(file), "_IA_final_peptide")
	if matrix.IsReserved(name) {
		return name + "_run"
	}
	return name
}
