// Oglyco is an enzyme plugin for an O-glycoprotease such as OgpA, which cuts before
// a serine or threonine only if that carries a glycan. --known-mods says which do.
package main

import (
	"errors"
	"flag"
	"math"

	"github.com/pepfleet/pepfleet/sdk"
)

type protease struct {
	// leastMass tells a glycan from a smaller modification, such as a phosphate, however either is named.
	leastMass float64
	// occupancy is the share of a protein's copies that carry a variable glycan.
	occupancy float64
}

func (e *protease) cut(_ *sdk.Call, p sdk.Protein) (sites []sdk.Site, _ error) {
	for _, m := range p.Modifications {
		bond := m.Position - 1
		if bond < 1 || bond >= len(p.Sequence) || p.Sequence[bond] != 'S' && p.Sequence[bond] != 'T' || m.Mass < e.leastMass {
			continue
		}
		// A residue may have several glycans to choose from, but is one site.
		if len(sites) == 0 || sites[len(sites)-1].Position != bond {
			sites = append(sites, sdk.Site{Position: bond, Probability: e.occupancy})
		}
		if !m.Variable {
			sites[len(sites)-1].Probability = 1
		}
	}
	return sites, nil
}

func newPlugin() sdk.Extended {
	e := &protease{}
	options := flag.NewFlagSet("oglyco", flag.ContinueOnError)
	options.Float64Var(&e.leastMass, "min-mass", 203, "the least mass of a glycan in Da; a HexNAc has 203.08")
	options.Float64Var(&e.occupancy, "occupancy", 0.5, "the probability of a site whose glycan is variable")
	return sdk.Extended{
		Plugin: sdk.Plugin{
			Name: "oglyco", Version: "1.0.0", Summary: "before an S or T that --known-mods gives a glycan", Options: options,
			Init: func() error {
				if math.IsNaN(e.leastMass) {
					return errors.New("min-mass must be a number")
				}
				if e.occupancy > 0 && e.occupancy <= 1 {
					return nil
				}
				return errors.New("occupancy must be above 0 and at most 1")
			},
		},
		Wants:      sdk.Wants{Protein: true},
		CutProtein: e.cut,
	}
}

func main() { sdk.ServeExtended(newPlugin()) }
