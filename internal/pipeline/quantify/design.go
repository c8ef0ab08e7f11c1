package quantify

import (
	"fmt"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/design"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// studyDesign is a design as it was read. Without a file, it has no runs.
type studyDesign struct {
	file string
	runs []design.Run
}

func readDesign(path string, log *journal) (studyDesign, error) {
	if path == "" {
		return studyDesign{}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return studyDesign{}, fmt.Errorf("cannot read the design: %w", err)
	}
	defer file.Close()
	rows, err := design.Read(file, path, runs.Stem, log.warn)
	return studyDesign{file: path, runs: rows}, err
}

// placedRun is the design of the run with an index among some names.
type placedRun struct {
	design.Run
	index int
}

// place returns the runs in the design's order, each under the name that it has among names. Runs that the design lacks come last.
func (d studyDesign) place(names []string, needsGroups bool, log *journal) (placed []placedRun, err error) {
	index := newNameIndex(names)
	lineOf := make([]int, len(names))
	var unknown, undesigned []string
	for _, row := range d.runs {
		i, found := index.find(row.Name)
		switch {
		case !found:
			unknown = append(unknown, fmt.Sprintf("%s (line %d%s)", row.Name, row.Line, suggest.Hint(runs.Stem(row.Name), names)))
			continue
		case lineOf[i] != 0:
			return nil, fmt.Errorf("%s:%d: the run %s is on line %d too", d.file, row.Line, names[i], lineOf[i])
		}
		lineOf[i] = row.Line
		row.Name = names[i]
		placed = append(placed, placedRun{Run: row, index: i})
	}
	if unknown != nil {
		return nil, fmt.Errorf("%s names runs that none of the files has: %s; the runs are %s",
			d.file, proteome.SomeOf(unknown), proteome.SomeOf(names))
	}
	for i, name := range names {
		if lineOf[i] == 0 {
			undesigned = append(undesigned, name)
			placed = append(placed, placedRun{Run: design.Alone(name), index: i})
		}
	}
	if d.file != "" && undesigned != nil {
		log.warn(fmt.Sprintf("%s lacks these runs, so each is a sample of its own: %s", d.file, proteome.SomeOf(undesigned)))
	}
	return placed, d.checkPlaced(placed, needsGroups)
}

func (d studyDesign) checkPlaced(placed []placedRun, needsGroups bool) error {
	designed := map[string]bool{}
	for _, run := range placed {
		switch {
		case needsGroups && run.Group == "":
			return fmt.Errorf("%s: the run %s has no group, which --within-groups needs of every run", d.file, run.Name)
		case slices.Contains(reservedColumns, run.Sample):
			return fmt.Errorf("the sample %q has the name of another column of the tables; call it something else in a design", run.Sample)
		case run.Line == 0 && designed[run.Sample]:
			return fmt.Errorf("%s lacks the run %s, and has a sample of that name; add the run", d.file, run.Name)
		}
		designed[run.Sample] = true
	}
	return nil
}

// sample is the runs that make one column of the tables.
type sample struct {
	name, group string
	replicates  quantity.Sample
}

// samplesOf returns the samples in the order of their first runs. A replicate that has lost a fraction is left with the others.
func samplesOf(all []*run) (samples []sample) {
	type replicate struct{ sample, name string }
	sampleAt, replicateAt := map[string]int{}, map[replicate]int{}
	for i, r := range all {
		if _, known := sampleAt[r.Sample]; !known {
			sampleAt[r.Sample] = len(samples)
			samples = append(samples, sample{name: r.Sample, group: r.Group})
		}
		s := &samples[sampleAt[r.Sample]]
		key := replicate{r.Sample, r.Replicate}
		if _, known := replicateAt[key]; !known {
			replicateAt[key] = len(s.replicates)
			s.replicates = append(s.replicates, nil)
		}
		s.replicates[replicateAt[key]] = append(s.replicates[replicateAt[key]], i)
	}
	return samples
}
