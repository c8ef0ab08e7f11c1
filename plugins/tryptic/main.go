// Tryptic is an enzyme plugin for trypsin as it really cuts: each bond after K or R is a site, with a probability
// that depends on the residues around it. The model is a logistic regression on the missed cleavages of identified
// yeast peptides, from two of the ProteoBench project's sample studies. fit_test.go has the method, and repeats the fit.
package main

import (
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/sdk"
)

// term adds its weight to the log odds of a cut if the residue at an offset from the bond is one of some. Offset -1 is P1, and 0 is P1'.
type term struct {
	offset   int
	residues string
	weight   float64
}

var model = []term{
	{-1, "K", 4.86},
	{-1, "R", 4.50},
	{0, "P", -7.01},
	{0, "D", -1.62},
	{0, "E", -1.08},
	{0, "KR", -1.78},
	{-2, "D", -2.11},
	{-2, "E", -0.44},
	{-2, "KR", -2.38},
	{1, "DE", -1.12},
	{1, "P", -2.42},
}

func (t term) holds(sequence string, bond int) bool {
	at := bond + t.offset
	return at >= 0 && at < len(sequence) && strings.IndexByte(t.residues, sequence[at]) >= 0
}

func isSite(sequence string, bond int) bool {
	return sequence[bond-1] == 'K' || sequence[bond-1] == 'R'
}

func probability(terms []term, sequence string, bond int) float64 {
	logOdds := 0.0
	for _, t := range terms {
		if t.holds(sequence, bond) {
			logOdds += t.weight
		}
	}
	return 1 / (1 + math.Exp(-logOdds))
}

func cut(_ *sdk.Call, p sdk.Protein) (sites []sdk.Site, _ error) {
	for bond := 1; bond < len(p.Sequence); bond++ {
		if isSite(p.Sequence, bond) {
			sites = append(sites, sdk.Site{Position: bond, Probability: probability(model, p.Sequence, bond)})
		}
	}
	return sites, nil
}

var plugin = sdk.Extended{
	Plugin:     sdk.Plugin{Name: "tryptic", Version: "1.0.0", Summary: "after K or R, with probabilities fitted on identified peptides"},
	CutProtein: cut,
	Digits:     4,
}

func main() { sdk.ServeExtended(plugin) }
