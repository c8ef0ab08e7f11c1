package main

import (
	"fmt"
	"testing"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func TestWeightsAddUp(t *testing.T) {
	p := newPlugin()
	sdktest.CheckExtended(t, p)
	sites := func() (text string) {
		all, _ := p.CutProtein(nil, sdk.Protein{Sequence: "MDEVDKKKEKDGKKKKDGKKDEVDPK"})
		for _, site := range all {
			text += fmt.Sprintf("%d:%.3f ", site.Position, site.Probability)
		}
		return text
	}
	// The sums at these bonds are 7, 6 and 5.
	if got := sites(); got != "5:0.731 11:0.500 " {
		t.Errorf("got %s", got)
	}
	if err := p.Options.Set("min", "0.2"); err != nil || sites() != "5:0.731 11:0.500 17:0.269 " {
		t.Errorf("with a lower least probability, got %s, %v", sites(), err)
	}
}

func TestBadMatrices(t *testing.T) {
	for _, text := range []string{"", "# only a comment", "K=1", "P0 K=1", "P1 K", "P1 KR=1", "P1 K=NaN"} {
		if _, err := parseMatrix(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestOptionsThatAreNotNumbersAreRefused(t *testing.T) {
	for _, name := range []string{"threshold", "scale", "min"} {
		p := newPlugin()
		if err := p.Options.Set(name, "NaN"); err != nil || p.Init() == nil {
			t.Errorf("%s: setting it gave %v, or Init accepted it", name, err)
		}
	}
}
