// Retention is a peptide scorer plugin. It gives a retention index for reversed
// phase at pH 2 and at pH 7: the sum of the coefficients of Guo, Mant, Taneja,
// Parker and Hodges (J. Chromatogr. 1986), as pyteomics tabulates them.
package main

import (
	"strings"

	"github.com/pepfleet/pepfleet/sdk"
)

const residues = "ACDEFGHIKLMNPQRSTVWY"

// The coefficients are in tenths, so that sums are exact.
var (
	atPH2 = [len(residues)]int{20, 26, 2, 11, 81, -2, -21, 74, -21, 81, 55, -6, 20, 0, -6, -2, 6, 50, 88, 45}
	atPH7 = [len(residues)]int{22, 26, -26, -13, 90, -2, 22, 83, -2, 90, 60, -8, 22, 0, 9, -5, 3, 57, 95, 46}
)

func score(p sdk.Peptide) []float64 {
	var acidic, neutral int
	for _, residue := range []byte(p.Sequence) {
		i := strings.IndexByte(residues, residue)
		if i < 0 {
			return nil
		}
		acidic += atPH2[i]
		neutral += atPH7[i]
	}
	return []float64{float64(acidic) / 10, float64(neutral) / 10}
}

var plugin = sdk.Plugin{
	Name: "retention", Version: "1.0.0", Summary: "reversed-phase retention index at pH 2 and pH 7 (Guo et al. 1986)",
	PeptideScorer: sdk.PeptideScorerFunc(score), Columns: []string{"retention", "retention_ph7"},
}

func main() { sdk.Serve(plugin) }
