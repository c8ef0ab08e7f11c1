package main

import (
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func TestOnlyAGlycanOnSerineOrThreonineMakesASite(t *testing.T) {
	p := newPlugin()
	sdktest.CheckExtended(t, p)
	const hexNAc, phosphate = 203.079373, 79.966331
	got, err := p.CutProtein(nil, sdk.Protein{Sequence: "SATSNSTS", Modifications: []sdk.Modification{
		{Position: 0, Mass: hexNAc},
		{Position: 1, Mass: hexNAc},
		{Position: 3, Mass: hexNAc},
		{Position: 4, Mass: phosphate},
		{Position: 5, Mass: hexNAc},
		{Position: 7, Mass: hexNAc, Variable: true},
		{Position: 7, Mass: 2 * hexNAc, Variable: true},
		{Position: 9, Mass: hexNAc},
	}})
	if want := []sdk.Site{{Position: 2, Probability: 1}, {Position: 6, Probability: 0.5}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestOptionsThatAreNotNumbersAreRefused(t *testing.T) {
	for _, name := range []string{"min-mass", "occupancy"} {
		p := newPlugin()
		if err := p.Options.Set(name, "NaN"); err != nil || p.Init() == nil {
			t.Errorf("%s: setting it gave %v, or Init accepted it", name, err)
		}
	}
}
