// Package ions turns what tools report for each spectrum and charge state into
// one peptide, and one feature, for each compound. A missing number is NaN.
package ions

import (
	"cmp"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Collapse returns one peptide for each modified form of a run, in the order of their first rows.
//
// The peptide is a copy of one row, so that its time, charge and mobility belong together: the most intense
// row, which is nearest the apex, or else the row with the median time. Its intensity is the sum of the
// greatest intensity at each charge and FAIMS voltage, and its score is the highest. Rows of one name
// but of different masses stay apart.
func Collapse(rows []*transfer.Peptide) []*transfer.Peptide {
	var forms [][]*transfer.Peptide
	places := map[string][]int{}
	for _, p := range rows {
		named := places[p.Name()]
		if i := slices.IndexFunc(named, func(place int) bool { return transfer.SameForm(forms[place][0].MassMH, p.MassMH) }); i >= 0 {
			forms[named[i]] = append(forms[named[i]], p)
		} else {
			places[p.Name()] = append(named, len(forms))
			forms = append(forms, []*transfer.Peptide{p})
		}
	}
	return lists.Map(forms, merge)
}

func merge(rows []*transfer.Peptide) *transfer.Peptide {
	if len(rows) == 1 {
		return rows[0]
	}
	// cmp.Compare puts NaN below every number.
	byIntensity := func(a, b *transfer.Peptide) int { return cmp.Compare(a.Intensity, b.Intensity) }
	merged := *slices.MaxFunc(rows, byIntensity)
	if math.IsNaN(merged.Intensity) {
		slices.SortStableFunc(rows, func(a, b *transfer.Peptide) int { return cmp.Compare(a.RTMin, b.RTMin) })
		merged = *rows[(len(rows)-1)/2]
	}
	merged.Score = slices.MaxFunc(rows, func(a, b *transfer.Peptide) int { return cmp.Compare(a.Score, b.Score) }).Score
	bySeries := func(a, b *transfer.Peptide) int {
		return cmp.Or(cmp.Compare(a.Charge, b.Charge), cmp.Compare(a.FAIMS, b.FAIMS))
	}
	slices.SortFunc(rows, func(a, b *transfer.Peptide) int { return cmp.Or(bySeries(a, b), byIntensity(b, a)) })
	merged.Intensity = math.NaN()
	for _, p := range slices.CompactFunc(rows, func(a, b *transfer.Peptide) bool { return bySeries(a, b) == 0 }) {
		merged.Intensity = addKnown(merged.Intensity, p.Intensity)
	}
	return &merged
}

// addKnown adds the numbers that are not missing.
func addKnown(a, b float64) float64 {
	switch {
	case math.IsNaN(a):
		return b
	case math.IsNaN(b):
		return a
	}
	return a + b
}
