package transfer

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// failedWhenSaved begins the error of a run that had failed in the study that is matched again.
const failedWhenSaved = "it had failed in the saved study: "

// problemsAhead returns, for each run, what is known to fail it before any file is read.
// If no run is free of such problems, it returns an error that has each of them once.
func (st Study) problemsAhead() ([][]string, error) {
	problems := make([][]string, len(st.Runs))
	for i, run := range st.Runs {
		if st.From == "" {
			problems[i] = missingFiles(run.settings(st.Settings))
		} else if failure := st.savedFailures[run.Name]; failure != "" {
			// Any folder that the run has is from an even earlier study.
			problems[i] = []string{failedWhenSaved + strings.TrimPrefix(failure, failedWhenSaved)}
		}
	}
	if slices.ContainsFunc(problems, func(ofRun []string) bool { return ofRun == nil }) {
		return problems, nil
	}
	distinct := lists.Distinct(slices.Concat(problems...))
	if len(distinct) == 1 {
		return nil, errors.New(distinct[0])
	}
	return nil, fmt.Errorf("no run can be analysed:\n  %s", strings.Join(distinct, "\n  "))
}

// missingFiles describes each file that a transfer would read, and that is not there.
func missingFiles(s settings.Settings) (problems []string) {
	var named []string
	check := func(role string, paths ...string) {
		for _, path := range paths {
			if err := checkPresent(path); err != nil && !slices.Contains(named, path) {
				named = append(named, path)
				problems = append(problems, fmt.Sprintf("cannot read the %s file: %v", role, err))
			}
		}
	}
	check("ident", s.IdentFiles()...)
	check("quant", s.Quant.File)
	check("features", s.Features.File)
	check("spectra", s.Fragments.SpectraFile)
	check("fragments", s.Fragments.FragmentsFile)
	if s.UsesDatabase() {
		check("fasta", s.DatabaseFiles...)
	}
	return problems
}

// checkPresent does not open the file, which may be a pipe. It passes an empty path, and a URL.
func checkPresent(path string) error {
	if path == "" || storage.IsURL(path) {
		return nil
	}
	_, err := os.Stat(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		pathErr.Op = "open"
	}
	return err
}

// hasIdent reports whether all ident files of a run are there.
func (run Run) hasIdent() bool {
	return !slices.ContainsFunc(run.identFiles(), func(path string) bool { return checkPresent(path) != nil })
}
