//go:build linux

// Package runs measures the commands that start from LC-MS runs.
package runs

import "github.com/pepfleet/pepfleet/bench/internal/harness"

// Suites returns the suites of this package.
func Suites() []harness.Suite {
	return []harness.Suite{
		{Name: "features", Run: featureFinding},
		{Name: "features-long", Run: featureMemory},
		{Name: "transfer", Run: transferSpeed},
		{Name: "aligned", Run: alignedMemory},
		{Name: "sync", Run: syncCost},
		{Name: "report", Run: reportCost},
		{Name: "study", Run: studyScale},
		{Name: "loess", Run: loessSpeed},
		{Name: "quantify", Run: quantifySpectra},
		{Name: "quantify-runs", Run: quantifyManyRuns},
		{Name: "quantify-ions", Run: quantifyIons},
	}
}
