package plgs

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// ReadClassed returns the PepFrag1 and PepFrag2 rows of a final-peptide file, decoys included.
func ReadClassed(src *table.Source) (peptides []*transfer.Peptide, err error) {
	t, err := src.Select(peptideColumns())
	if err != nil {
		return nil, err
	}
	for row := 1; t.Next(); row++ {
		if p := (&transfer.Peptide{Row: row, Class: class(t.Bytes(matchType)), Intensity: math.NaN()}); p.Class != "" {
			readIdentification(t, p)
			peptides = append(peptides, p)
		}
	}
	return peptides, t.Err()
}
