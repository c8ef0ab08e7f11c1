package analysis

import (
	"io"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/output"
)

// summaryFile appears last, so a folder that has it is complete.
const summaryFile = "summary.json"

func (a *Analysis) files() map[string]func(io.Writer) error {
	return map[string]func(io.Writer) error{
		"ident.csv":           a.ident.writePeptides,
		"quant.csv":           a.quant.writePeptides,
		"merged.csv":          a.writeMerged,
		"matched.csv":         a.writeMatched,
		"grid.csv":            a.writeGrid,
		"best.csv":            a.writeBest,
		"counts.csv":          a.writeCounts,
		"performance.csv":     a.writePerformance,
		"quantiles.csv":       a.writeQuantiles,
		"fdr.csv":             a.writeFDR,
		"peptide_numbers.csv": a.writePeptideNumbers,
		"log.txt":             a.writeLog,
		summaryFile:           a.writeSummary,
	}
}

// FileNames lists what Write puts in its folder.
func FileNames() []string { return slices.Sorted(maps.Keys(new(Analysis).files())) }

// Write saves the results in a folder, and leaves other files there alone.
func (a *Analysis) Write(dir string) error { return output.WriteFolder(dir, a.files(), summaryFile) }
