// Package transition chooses the fragments by which a targeted method follows a precursor.
package transition

import (
	"cmp"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Fragments are sought in this range of m/z, which is Skyline's default.
const lowestMZ, highestMZ chem.Mass = 50e9, 1500e9

// Usual is how many transitions a precursor gets unless the user says otherwise.
const Usual = 4

// YIons returns the m/z of a form's singly charged y ions, from y1 on.
func YIons(residues *chem.Residues, form *chem.Form, t chem.MassType) ([]chem.Mass, error) {
	ions, err := residues.Fragments(form, "y", t)
	for i, neutral := range ions {
		ions[i] = neutral.MZ(1)
	}
	return ions, err
}

// Choose returns the lengths of up to so many of the y ions, in ascending order.
//
// Ions above the precursor's m/z come first, since little else is found there, and among them the lighter ones.
// Those below it fill up the list, the heavier ones first. On either side, an ion that begins with P is
// preferred, since the bond before a proline breaks easily. y1 is never chosen, because most peptides share it.
func Choose(seq []byte, yIons []chem.Mass, precursor chem.Mass, most int) []int {
	type candidate struct {
		length, class int
		distance      chem.Mass
	}
	var candidates []candidate
	for i, mz := range yIons {
		c := candidate{length: i + 1, distance: max(mz-precursor, precursor-mz)}
		if mz <= precursor {
			c.class += 2
		}
		if seq[len(seq)-c.length] != 'P' {
			c.class++
		}
		if c.length > 1 && lowestMZ <= mz && mz <= highestMZ {
			candidates = append(candidates, c)
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.distance, b.distance))
	})
	var lengths []int
	for _, c := range candidates[:min(most, len(candidates))] {
		lengths = append(lengths, c.length)
	}
	slices.Sort(lengths)
	return lengths
}
