package main

import (
	"testing"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func TestErrorsCountTogether(t *testing.T) {
	p := newPlugin()
	sdktest.Check(t, p)
	m := sdk.Match{MassErrorPPM: -9, TimeErrorSD: 2}
	if score, accept := p.MatchScorer.ScoreMatch(m); score != -5 || !accept {
		t.Errorf("got %g, %t", score, accept)
	}
	m.MobilityError, m.HasMobility = 0.1, true
	if _, accept := p.MatchScorer.ScoreMatch(m); accept {
		t.Error("a distance over 5 was accepted")
	}
}
