package quantify

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/suggest"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// Pairing says which files make up a run.
type Pairing struct {
	Run, Sample string
	// Signals is the file of spectra or features.
	Signals         string
	Identifications []string
	// Rows counts the identifications that were kept.
	Rows int
}

// runInput is a run's signals with its identifications.
type runInput struct {
	*signalSource
	identifications []studywide.Identification
	reports         []string
}

// nameIndex finds a run by a name that another file has for it.
type nameIndex struct {
	names  []string
	byStem map[string][]int
}

func stemKey(name string) string { return strings.ToLower(runs.Stem(name)) }

func newNameIndex(names []string) nameIndex {
	x := nameIndex{names: names, byStem: map[string][]int{}}
	for i, name := range names {
		x.byStem[stemKey(name)] = append(x.byStem[stemKey(name)], i)
	}
	return x
}

// find takes the run of exactly that name, or else the only one with its stem, in any case.
func (x nameIndex) find(name string) (run int, found bool) {
	fitting := x.byStem[stemKey(name)]
	if i := slices.IndexFunc(fitting, func(run int) bool { return x.names[run] == name }); i >= 0 {
		return fitting[i], true
	}
	if len(fitting) != 1 {
		return 0, false
	}
	return fitting[0], true
}

// findByFile takes the run that a file or its folder is named after. The file's name may go on, as BSA1_OMSSA.idXML does.
func (x nameIndex) findByFile(path string) (run int, found bool) {
	for stem := runs.Stem(path); stem != ""; stem = stem[:max(0, strings.LastIndexAny(stem, "._- "))] {
		if run, found = x.find(stem); found {
			return run, true
		}
	}
	return x.find(filepath.Base(filepath.Dir(path)))
}

// pair gives each run with spectra or features its identifications. The runs are in order of name.
func pair(files []*inputFile, log *journal) ([]*runInput, error) {
	all, err := runsWithSignals(files)
	if err != nil {
		return nil, err
	}
	index := newNameIndex(lists.Map(all, func(run *runInput) string { return run.name }))
	isNamed := namedRuns(files, index)
	var unpaired []string
	for _, file := range files {
		for _, part := range file.identified {
			i, found := partnerOf(part, len(file.identified), index, isNamed)
			if !found {
				unpaired = append(unpaired, describeUnpaired(part, index))
				continue
			}
			all[i].identifications = append(all[i].identifications, part.identifications...)
			all[i].reports = append(all[i].reports, part.file)
		}
	}
	alone := lists.Map(slices.DeleteFunc(slices.Clone(all), func(run *runInput) bool { return run.reports != nil || run.problem != nil }),
		func(run *runInput) string { return run.name })
	if !slices.ContainsFunc(all, func(run *runInput) bool { return run.reports != nil }) {
		return nil, noPairError(index.names, unpaired)
	}
	if unpaired != nil {
		log.warn("left out the identifications that have no spectra or features of their run's name: " + proteome.SomeOf(unpaired))
	}
	if len(alone) > 0 {
		log.warn("no identifications have the name of these runs, so they can have only transfers: " + proteome.SomeOf(alone))
	}
	return all, nil
}

func runsWithSignals(files []*inputFile) (all []*runInput, err error) {
	for _, file := range files {
		for _, source := range file.signals {
			all = append(all, &runInput{signalSource: source})
		}
	}
	slices.SortStableFunc(all, func(a, b *runInput) int { return strings.Compare(a.name, b.name) })
	for i := 1; i < len(all); i++ {
		if all[i].name == all[i-1].name {
			return nil, fmt.Errorf("%s and %s are both of the run %s; give each run once, and rename a file if they are two runs",
				all[i-1].file, all[i].file, all[i].name)
		}
	}
	if all == nil {
		return nil, errors.New("none of the files holds spectra or features, so there is nothing to measure; " +
			"add the runs' mzML files or feature lists, or give an engine's own quantities as --ions")
	}
	return all, nil
}

// namedRuns marks the runs that some report calls by their name.
func namedRuns(files []*inputFile, index nameIndex) []bool {
	isNamed := make([]bool, len(index.names))
	for _, file := range files {
		for _, part := range file.identified {
			if run, found := index.find(part.name); found {
				isNamed[run] = true
			}
		}
	}
	return isNamed
}

// partnerOf finds the run of some identifications. parts is the number of runs in their file.
func partnerOf(part identifiedRun, parts int, index nameIndex, isNamed []bool) (run int, found bool) {
	if part.name != "" {
		if run, found = index.find(part.name); found || parts > 1 {
			return run, found
		}
		// A report may name the run as it was called where it was searched, so the name of its file decides. But where
		// another report has the run's own name, this one is of a different run, as liver_2 is beside liver.
		run, found = index.findByFile(part.file)
		return run, found && (!isNamed[run] || stemKey(part.file) == stemKey(index.names[run]))
	}
	if run, found = index.findByFile(part.file); found {
		return run, true
	}
	return 0, len(index.names) == 1
}

func describeUnpaired(part identifiedRun, index nameIndex) string {
	name := cmp.Or(part.name, runs.Stem(part.file))
	return fmt.Sprintf("%s (in %s%s)", name, part.file, suggest.Hint(runs.Stem(name), index.names))
}

func noPairError(names, unpaired []string) error {
	if unpaired == nil {
		return fmt.Errorf("none of the files holds identifications of the runs %s; add a search engine's report", proteome.SomeOf(names))
	}
	return fmt.Errorf("no run has a partner: the spectra or features are of %s, and the identifications of %s; "+
		"name each file after its run, or add a column run", proteome.SomeOf(names), proteome.SomeOf(unpaired))
}
