package main

import (
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func TestWeightsAddUp(t *testing.T) {
	p := newPlugin()
	sdktest.Check(t, p)
	got := sdktest.Digest(p.Enzyme, "MDEVDKKKEKDGKKKKDGKKDEVDPK")
	if want := []string{"MDEVD", "KKKEKD", "GKKKKDGKKDEVDPK"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestBadMatrices(t *testing.T) {
	for _, text := range []string{"", "# only a comment", "K=1", "P0 K=1", "P1 K", "P1 KR=1", "P1 K=NaN"} {
		if _, err := parseMatrix(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
