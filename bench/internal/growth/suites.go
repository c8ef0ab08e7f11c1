//go:build linux

// Package growth measures how the cost of each job grows with its input.
package growth

import "github.com/pepfleet/pepfleet/bench/internal/harness"

// Suites returns the suites of this package.
func Suites() []harness.Suite {
	return []harness.Suite{
		{Name: "growth", Run: growth},
		{Name: "growth-parts", Run: partsGrowth},
		{Name: "growth-transfer", Run: transferGrowth},
	}
}
