package study

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// WarnOfSharedFeatures finds runs that would get the same intensities, as after filling a column down.
func (s *Study) WarnOfSharedFeatures(warn func(string)) {
	users := map[string][]string{}
	for _, run := range s.Runs {
		users[run.Features] = append(users[run.Features], run.Name)
	}
	for _, path := range slices.Sorted(maps.Keys(users)) {
		if len(users[path]) > 1 && !s.holdsSeveralRuns(path) {
			warn(fmt.Sprintf("the runs %s have the same features, %s, and so get the same intensities", proteome.SomeOf(users[path]), path))
		}
	}
}

// holdsSeveralRuns is true also of a file that cannot be read, whose runs will fail.
func (s *Study) holdsSeveralRuns(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	several, err := table.Parse(file, path, func(source *table.Source) (bool, error) {
		options := runs.Options{Columns: s.Settings.Features.Columns}
		if options.Columns == nil && runs.IsPLGS(source) {
			return false, nil
		}
		all, err := runs.ReadFeatures(source, options)
		return err == nil && len(all.Runs) > 1, err
	})
	return several || err != nil
}
