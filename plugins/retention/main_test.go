package main

import (
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func TestScores(t *testing.T) {
	sdktest.Check(t, plugin)
	for sequence, want := range map[string][]float64{"WK": {6.7, 9.3}, "DEHY": {3.7, 2.9}, "AXK": nil} {
		if got := score(sdk.Peptide{Sequence: sequence}); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", sequence, got, want)
		}
	}
}
