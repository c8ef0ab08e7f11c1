//go:build linux

// Package fleets measures jobs on a broker and workers that are processes of their own.
package fleets

import "github.com/pepfleet/pepfleet/bench/internal/harness"

// Suites returns the suites of this package.
func Suites() []harness.Suite {
	return []harness.Suite{
		{Name: "slow-scorer", Run: slowScorer},
		{Name: "call-overhead", Run: callOverhead},
		{Name: "scale", Run: scheduling},
		{Name: "shares", Run: fairShares},
		{Name: "network", Run: roundTripCost},
		{Name: "parts", Run: partsOverhead},
		{Name: "gigaresidue", Run: gigaresidue},
	}
}
