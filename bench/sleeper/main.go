// Sleeper is a scorer that only waits, so that a small machine can stand in for a fleet that runs a slow model.
package main

import (
	"flag"
	"time"

	"github.com/pepfleet/pepfleet/sdk"
)

func main() {
	options := flag.NewFlagSet("", flag.ContinueOnError)
	perPeptide := options.Duration("peptide", 0, "the time that each peptide takes")
	perCall := options.Duration("call", 0, "the time that each call takes besides")
	sdk.ServeExtended(sdk.Extended{
		Plugin: sdk.Plugin{Name: "sleeper", Version: "1", Options: options, Columns: []string{"residues"}},
		ScorePeptides: func(_ *sdk.Call, peptides []sdk.Precursor) (rows [][]sdk.Value, _ error) {
			time.Sleep(*perCall + time.Duration(len(peptides))**perPeptide)
			for _, p := range peptides {
				rows = append(rows, []sdk.Value{sdk.Number(float64(len(p.Sequence)))})
			}
			return rows, nil
		},
	})
}
