package transfer

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Study is the transfers into every run of a table.
type Study struct {
	// Settings are those that all runs share.
	Settings settings.Settings
	Runs     []Run
	// From, if set, is the folder of a saved study whose runs are matched again.
	From string
	// Dir is the folder for the results, which gets a folder for each run.
	Dir string
	// Build identifies this pepfleet. A run that another build has finished is analysed again.
	Build string

	// savedFailures has the error of each run that had failed in From.
	savedFailures map[string]string
}

// NewStudy reads the table of runs that the settings name. If from is not nil, it takes the runs of that saved study instead.
func NewStudy(s settings.Settings, from *Saved, dir string, warn func(string)) (st Study, err error) {
	if from != nil {
		st = Study{Settings: s, Runs: from.Runs, From: from.Dir, Dir: dir, savedFailures: from.failures}
		return st, st.checkGroups()
	}
	st = Study{Settings: s, Dir: dir}
	st.Settings.DatabaseFiles = lists.Map(s.DatabaseFiles, absolute)
	if st.Runs, err = readRunTable(s.RunsFile, s.IdentFiles(), warn); err != nil {
		return st, err
	}
	if err := st.checkGroups(); err != nil {
		return st, err
	}
	warnOfSharedFeatures(st.Runs, s.Features.Columns, warn)
	return st, nil
}

func (st Study) checkGroups() error {
	i := slices.IndexFunc(st.Runs, func(run Run) bool { return run.Group == "" })
	if i >= 0 && st.Settings.WithinGroups {
		return fmt.Errorf("%s: the run %s has no group, which --within-groups needs of every run", st.Settings.RunsFile, st.Runs[i].Name)
	}
	return nil
}

// Files lists the files that workers read, if they can reach them. A saved study needs none.
func (st Study) Files() (files []string) {
	if st.From != "" {
		return nil
	}
	for _, run := range st.Runs {
		files = append(files, run.settings(st.Settings).Files()...)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// Run reads the identifications, has the fleet analyse each run that an earlier command has not finished, and saves the folder.
// It tells finished of each run as it ends, and first of those that lack a file. A run that fails is in the summary, and is no error.
//
// An earlier study in the folder stands until the end, and for good if no run succeeds.
func (st Study) Run(ctx context.Context, fleet job.Fleet, host *plugin.Host, finished func(Outcome)) (*Summary, error) {
	problems, err := st.problemsAhead()
	if err != nil {
		return nil, err
	}
	dir, err := outdir.Open(ctx, st.Dir, studyLayout(st.Settings))
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	steps, err := dir.Steps(study.Layout(st.Settings), st.runNames())
	if err != nil {
		return nil, err
	}
	results, err := st.newResults(ctx, finished)
	if err != nil {
		return nil, err
	}
	for i, ofRun := range problems {
		if ofRun != nil {
			results.fail(i, errors.New(strings.Join(ofRun, "; ")))
		}
	}
	if err := st.analyse(ctx, fleet, host, steps, results); err != nil {
		return nil, err
	}
	summary, files := summarizeStudy(st.Settings, results.outcomes, results.quantities)
	if len(summary.Failed) == len(st.Runs) && dir.HasResult() {
		summary.Unsaved = true
		return summary, nil
	}
	return summary, steps.Write(ctx, files)
}

func (st Study) runNames() []string {
	return lists.Map(st.Runs, func(run Run) string { return run.Name })
}

// analyse brings every run to an end that has not ended yet. It keeps those that it can, and saves each of the others as it is done.
func (st Study) analyse(ctx context.Context, fleet job.Fleet, host *plugin.Host, steps *outdir.Steps, results *studyResults) error {
	inputs, err := st.planInputs(ctx, host)
	if err != nil {
		return err
	}
	keys := make([]string, len(st.Runs))
	for i, run := range inputs.runs {
		results.outcomes[i].Run = run
		if results.hasEnded(i) {
			continue
		}
		if keys[i], err = st.keyOf(ctx, run, inputs.donorOf(i)); err != nil {
			return err
		}
		if result, kept := keepRun(ctx, steps, run.Name, keys[i]); kept {
			results.keep(i, result)
		}
	}
	// The fleet's goroutines cannot be interrupted, so one may still bring a result after the job has ended with an error.
	// It must not write into a folder that is no longer locked.
	var saving sync.Mutex
	ctx, stop := context.WithCancel(ctx)
	defer func() {
		saving.Lock()
		defer saving.Unlock()
		stop()
	}()
	save := func(i int, result study.Result) error {
		saving.Lock()
		defer saving.Unlock()
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		origin := outdir.Origin{Key: keys[i], Inputs: st.inputsOf(ctx, result.Inputs)}
		if err := steps.Save(ctx, st.Runs[i].Name, origin, result.Files); err != nil {
			return err
		}
		results.succeed(i, result)
		return nil
	}
	return study.Run(ctx, fleet, study.Job{
		Name:    "study " + filepath.Base(st.Dir),
		Runs:    st.runNames(),
		Skip:    results.hasEnded,
		Donors:  inputs.donors,
		Plugins: st.Settings.Plugins(),
		Host:    host,
		Input:   inputs.input,
		Done:    save,
		Failed:  results.fail,
	})
}

// keepRun returns the result of a run that an earlier command has made from the same files and settings.
func keepRun(ctx context.Context, steps *outdir.Steps, name, key string) (result study.Result, kept bool) {
	kept = steps.Keep(ctx, name, key, func(folder string) (err error) {
		result, err = study.ReadResult(folder)
		return err
	})
	return result, kept
}

// studyInputs says what each run of a study is made from. The functions take a run by its index.
type studyInputs struct {
	// runs have their Quant and IdentRuns filled in.
	runs   []Run
	donors []*sources.Donor
	input  func(run int) (study.Input, error)
	// donorOf returns nil for a run that has no donor.
	donorOf func(run int) *sources.Donor
}

// planInputs reads the ident files, unless the study is a saved one. A run whose ident file is missing gets no input.
func (st Study) planInputs(ctx context.Context, host *plugin.Host) (studyInputs, error) {
	if st.From != "" {
		return studyInputs{runs: st.Runs, input: st.savedInput, donorOf: func(int) *sources.Donor { return nil }}, nil
	}
	var planned []Run
	placeInPlan := map[int]int{}
	for i, run := range st.Runs {
		if run.hasIdent() {
			placeInPlan[i] = len(planned)
			planned = append(planned, run)
		}
	}
	plan, err := assignDonors(ctx, planned, st.Settings, host)
	if err != nil {
		return studyInputs{}, err
	}
	inputs := studyInputs{runs: slices.Clone(st.Runs), donors: plan.donors}
	for i, place := range placeInPlan {
		inputs.runs[i] = plan.runs[place]
	}
	inputs.input = func(i int) (study.Input, error) {
		place, ok := placeInPlan[i]
		if !ok {
			return study.Input{}, fmt.Errorf("an ident file has gone: %s", strings.Join(st.Runs[i].identFiles(), ", "))
		}
		return plan.input(place)
	}
	inputs.donorOf = func(i int) *sources.Donor {
		in, err := inputs.input(i)
		if err != nil {
			return nil
		}
		return plan.donors[in.Donor]
	}
	return inputs, nil
}

func (st Study) savedInput(i int) (study.Input, error) {
	run := st.Runs[i]
	return study.Input{Settings: run.settings(st.Settings), SavedFolder: filepath.Join(st.From, run.Name)}, nil
}
