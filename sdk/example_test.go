package sdk_test

import (
	"flag"
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

// An enzyme that cuts after two basic residues. A plugin's main passes it to sdk.Serve.
func Example() {
	basic := func(residue byte) bool { return residue == 'K' || residue == 'R' }
	plugin := sdk.Plugin{Name: "dibasic", Version: "1.0.0", Enzyme: sdk.EnzymeFunc(func(sequence string) (cuts []int) {
		for i := 2; i < len(sequence); i++ {
			if basic(sequence[i-2]) && basic(sequence[i-1]) {
				cuts = append(cuts, i)
			}
		}
		return cuts
	})}
	fmt.Println(sdktest.Digest(plugin.Enzyme, "MAKRGGKAARRE"))
	// Output: [MAKR GGKAARR E]
}

// A scorer that adds a column to a digest, and has an option: --plugin-option tally.residue=C.
func ExamplePeptideScorer() {
	options := flag.NewFlagSet("", flag.ContinueOnError)
	residue := options.String("residue", "M", "the residue to count")
	plugin := sdk.Plugin{
		Name: "tally", Version: "1.0.0", Options: options, Columns: []string{"tally"},
		PeptideScorer: sdk.PeptideScorerFunc(func(p sdk.Peptide) []float64 {
			return []float64{float64(strings.Count(p.Sequence, *residue))}
		}),
	}
	fmt.Println(plugin.PeptideScorer.ScorePeptide(sdk.Peptide{Sequence: "MAMK", Before: '-', After: 'G'}))
	// Output: [2]
}

// A scorer that prefers the feature nearest in mass, and rejects those over 5 ppm away.
func ExampleMatchScorer() {
	nearest := sdk.MatchScorerFunc(func(m sdk.Match) (score float64, accept bool) {
		distance := math.Abs(m.MassErrorPPM)
		return -distance, distance <= 5
	})
	fmt.Println(nearest.ScoreMatch(sdk.Match{MassErrorPPM: 2}))
	fmt.Println(nearest.ScoreMatch(sdk.Match{MassErrorPPM: -8}))
	// Output:
	// -2 true
	// -8 false
}
