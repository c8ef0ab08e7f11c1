// Sites is an enzyme plugin that cuts proteins where a table says, as it may list the ends of signal peptides or the sites of a caspase.
package main

import (
	"flag"
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/sdk"
)

// cut finds a protein's sites under its name or its accession. A site that is listed twice has its higher probability.
func (t table) cut(call *sdk.Call, p sdk.Protein) (sites []sdk.Site, err error) {
	if len(t) == 0 {
		call.Warnf("no site is known; give a table with --plugin-option sites.table=@FILE")
	}
	probabilities := map[int]float64{}
	for _, known := range slices.Concat(t[p.Name], t[p.Accession]) {
		at := known.position - p.Offset
		switch {
		case at >= len(p.Sequence) && p.Offset == 0:
			call.Warnf("%s has no bond after residue %d in its first chain, which has %d residues", p.Name, known.position, len(p.Sequence))
		case at < 1 || at >= len(p.Sequence): // The site is in another chain.
		case known.residue != 0 && known.residue != p.Sequence[at-1]:
			return nil, fmt.Errorf("line %d of the table says that residue %d is %c, but it is %c",
				known.line, known.position, known.residue, p.Sequence[at-1])
		default:
			probabilities[at] = max(probabilities[at], known.probability)
		}
	}
	for _, at := range slices.Sorted(maps.Keys(probabilities)) {
		sites = append(sites, sdk.Site{Position: at, Probability: probabilities[at]})
	}
	return sites, nil
}

func newPlugin() sdk.Extended {
	var known table
	options := flag.NewFlagSet("sites", flag.ContinueOnError)
	text := options.String("table", "", "a table with the columns protein and position, and if you like residue and probability")
	return sdk.Extended{
		Plugin: sdk.Plugin{
			Name: "sites", Version: "1.0.0", Summary: "after the residues that a table lists", Options: options,
			Init: func() (err error) {
				known, err = parseTable(*text)
				return err
			},
		},
		Wants:      sdk.Wants{Protein: true},
		CutProtein: func(call *sdk.Call, p sdk.Protein) ([]sdk.Site, error) { return known.cut(call, p) },
	}
}

func main() { sdk.ServeExtended(newPlugin()) }
