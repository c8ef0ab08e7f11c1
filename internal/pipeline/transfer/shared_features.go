package transfer

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/mzml"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// warnOfSharedFeatures finds runs that would get the same intensities, as happens when a spreadsheet's column is filled down.
func warnOfSharedFeatures(all []Run, columns runs.Mapping, warn func(string)) {
	users := map[string][]string{}
	for _, run := range all {
		users[run.Features] = append(users[run.Features], run.Name)
	}
	for _, path := range slices.Sorted(maps.Keys(users)) {
		if len(users[path]) > 1 && !holdsSeveralRuns(path, columns) {
			warn(fmt.Sprintf("the runs %s have the same features, %s, and so get the same intensities", proteome.SomeOf(users[path]), path))
		}
	}
}

// holdsSeveralRuns is true also of a file that cannot be read, whose runs will fail.
func holdsSeveralRuns(path string, columns runs.Mapping) bool {
	if isSpectra, _ := mzml.IsSpectra(path); isSpectra {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	several, err := table.Parse(file, path, func(source *table.Source) (bool, error) {
		if columns == nil && runs.IsPLGS(source) {
			return false, nil
		}
		all, err := runs.ReadFeatures(source, runs.Options{Columns: columns})
		return err == nil && len(all.Runs) > 1, err
	})
	return several || err != nil
}
