package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Quantities returns the quant run's column of a matrix. Among the runs of one report,
// it also has the peptides that no other run identified.
func Quantities(r *analysis.Result) []matrix.Cell {
	cells := make([]matrix.Cell, 0, len(r.Matches))
	seen := make(map[string]int, len(r.Matches))
	add := func(p *transfer.Peptide, cell matrix.Cell) {
		cell.Peptide = p.Name()
		cell.Sequence = p.Sequence
		cell.Protein = p.Protein
		// The rows of a matrix must have distinct names.
		if repeats := seen[p.Name()]; repeats > 0 {
			cell.Peptide += fmt.Sprint(".", repeats)
		}
		seen[p.Name()]++
		cells = append(cells, cell)
	}
	for i, p := range r.Ident.Peptides {
		m := &r.Matches[i]
		add(p, matrix.Cell{
			Value:     m.Quantity,
			Status:    r.Status(i),
			FeatureID: r.Features.IDAt(m.Feature),
			Own:       m.Right != transfer.NoFeature && m.Feature == m.Right,
			Agrees:    m.Agreement() == transfer.Agree,
			Disagrees: m.Agreement() == transfer.Disagree,
		})
	}
	if !r.Ident.Pooled {
		return cells
	}
	features := r.Features.ByID()
	var shifts timeShifts
	if r.Settings.CorrectIntensity {
		shifts = newTimeShifts(r)
	}
	for _, p := range r.Quant.Peptides {
		switch feature := features[p.FeatureID]; {
		case seen[p.Name()] > 0:
		case feature == nil:
			add(p, matrix.Cell{Value: math.NaN(), Status: analysis.IdentifiedNoFeature})
		case r.Settings.CorrectIntensity:
			factor := math.Exp2(r.Intensity.Predict([]float64{shifts.toIdentTime(p.RTMin)})[0].Fit)
			add(p, matrix.Cell{Value: feature.Intensity * factor, Status: analysis.Identified, FeatureID: feature.ID, Own: true})
		default:
			add(p, matrix.Cell{Value: feature.Intensity, Status: analysis.Identified, FeatureID: feature.ID, Own: true})
		}
	}
	return cells
}

// timeShift is the retention-time model's estimate for one peptide of the ident run.
// The peptide is expected at quantTime in the quant run, and elutes deltaRT minutes later in the ident run.
type timeShift struct{ quantTime, deltaRT float64 }

// timeShifts are sorted by quantTime. They convert the quant run's times to the ident run's, on which the intensity model is fitted.
type timeShifts []timeShift

func newTimeShifts(r *analysis.Result) timeShifts {
	shifts := make(timeShifts, len(r.Ident.Peptides))
	for i, p := range r.Ident.Peptides {
		deltaRT := r.RT.Estimates[i].Fit
		shifts[i] = timeShift{quantTime: p.RTMin - deltaRT, deltaRT: deltaRT}
	}
	slices.SortStableFunc(shifts, func(a, b timeShift) int { return cmp.Compare(a.quantTime, b.quantTime) })
	return shifts
}

// toIdentTime converts a time of the quant run with the shift of the peptide that is expected nearest to it.
func (shifts timeShifts) toIdentTime(quantTime float64) float64 {
	i, _ := slices.BinarySearchFunc(shifts, quantTime, func(s timeShift, time float64) int { return cmp.Compare(s.quantTime, time) })
	before, after := shifts[max(i-1, 0)], shifts[min(i, len(shifts)-1)]
	if quantTime-before.quantTime < after.quantTime-quantTime {
		return quantTime + before.deltaRT
	}
	return quantTime + after.deltaRT
}

// runName returns the name of the matrix's column: the one that was given, or else one made of a file's name.
func runName(given, quantFile, featuresFile string) string {
	if given != "" {
		return given
	}
	name := strings.TrimSuffix(runs.Stem(cmp.Or(quantFile, featuresFile)), "_IA_final_peptide")
	if matrix.IsReserved(name) {
		return name + "_run"
	}
	return name
}
