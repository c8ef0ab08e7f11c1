package quantify

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/featurelist"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/report/quantplot"
	"github.com/pepfleet/pepfleet/internal/spectrum"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// The spectra of a run are read twice: for its features and its own ions, and later for the ions of the other runs.
// What each reading gave is saved at once in a folder below runsFolder, so that the same command can resume.
const (
	runsFolder     = "runs"
	runsMarker     = "README.txt"
	runsMarkerText = "pepfleet quantify keeps here what it found in the spectra of each run. Without it, they are read again.\n"
	featuresFile   = "features.tsv"
	// Only the build that wrote a readingFile can read it, so the build is part of the key under which it is saved.
	readingFile = ".pepfleet-reading"
	secondPass  = ".extracted"
)

// reading is what one pass over a run's spectra gave.
type reading struct {
	SHA256          string
	Features, Peaks []studywide.Signal
	// Traces has one for each traced ion. It is empty for one that could not be placed in the run.
	Traces []quantplot.Trace
}

// gob numbers types in the order in which a process first encodes them, and writes the numbers. With those of a reading first,
// its file has the same bytes whether a command writes it, or a worker that has run other jobs before.
func init() { _ = gob.NewEncoder(io.Discard).Encode(reading{}) }

// spectraRuns are the runs of a study that have spectra. If there are none, its methods do nothing.
type spectraRuns struct {
	study   *openStudy
	targets *targetMaker
	tools   Tools
	// indexes are those of the runs in the study.
	indexes []int
	dir     *outdir.Dir
	steps   *outdir.Steps
	// checksums has that of each file that was read.
	checksums map[string]string
}

func openSpectra(ctx context.Context, study *openStudy, catalog *chem.Catalog, dir string, tools Tools) (_ *spectraRuns, err error) {
	s := &spectraRuns{study: study, targets: newTargetMaker(study.ions, catalog), tools: tools, checksums: map[string]string{}}
	var names []string
	for i, r := range study.runs {
		if r.input.isSpectra {
			s.indexes = append(s.indexes, i)
			names = append(names, r.Name, r.Name+secondPass)
		}
	}
	if names == nil {
		return s, nil
	}
	marked := outdir.Layout{Marker: runsMarker, Files: map[string]outdir.Recognizer{runsMarker: outdir.BeginsWith("pepfleet quantify")}}
	if s.dir, err = outdir.Open(ctx, filepath.Join(dir, runsFolder), marked); err != nil {
		return nil, err
	}
	ofRun := outdir.Layout{Marker: readingFile, Optional: []string{featuresFile}, Files: map[string]outdir.Recognizer{
		readingFile: outdir.Hidden, featuresFile: outdir.BeginsWith("run\tid\tmz\tcharge\t"),
	}}
	if s.steps, err = s.dir.Steps(ofRun, names); err != nil {
		s.dir.Close()
		return nil, err
	}
	return s, nil
}

func (s *spectraRuns) close() {
	if s.dir != nil {
		s.dir.Close()
	}
}

// save moves the folders of the runs into their places.
func (s *spectraRuns) save(ctx context.Context) error {
	if s.steps == nil {
		return nil
	}
	return s.steps.Write(ctx, output.Files{runsMarker: func(w io.Writer) error {
		_, err := io.WriteString(w, runsMarkerText)
		return err
	}})
}

// findFeatures gives each run its features, and peaks for those of its own ions that have none.
func (s *spectraRuns) findFeatures(ctx context.Context) error {
	targetsOf := func(run int) []spectrum.Target { return s.targets.identified(s.study.runs[run].input.identifications) }
	return s.read(ctx, pass{
		name:      "features",
		decidedBy: func(run int) string { return fmt.Sprint(targetsOf(run)) },
		ask: func(run int) (features.Question, error) {
			return features.Question{Features: true, Targets: targetsOf(run)}, nil
		},
		take: func(r *openRun, found reading) error {
			r.input.signals = new(storedSignals)
			return s.study.store.put(r.input.signals, studywide.AddPeaks(found.Features, found.Peaks))
		},
	})
}

// extract looks in each run's spectra wherever an ion of the other runs, or a decoy, has no feature. It also takes the traces.
// origin stands for all that the library was made from.
func (s *spectraRuns) extract(ctx context.Context, library *studywide.Library, traced []int32, origin string) error {
	if library == nil && len(traced) == 0 {
		return nil
	}
	return s.read(ctx, pass{
		name: "extraction", ending: secondPass,
		decidedBy: func(int) string { return fmt.Sprint(origin, traced) },
		ask: func(run int) (question features.Question, err error) {
			var m matching
			if library != nil {
				m, err = s.study.prepare(library, run)
			}
			if m.Matcher != nil {
				question.Targets = lists.Map(m.Unexplained(), s.targets.expected)
			}
			question.Traces = lists.Map(traced, func(ion int32) spectrum.Target { return s.traceTarget(run, m, ion) })
			return question, err
		},
		take: func(r *openRun, found reading) error {
			r.traces = found.Traces
			signals, err := r.input.signals.get()
			if err != nil {
				return err
			}
			return s.study.store.put(r.input.signals, studywide.AddPeaks(signals, found.Peaks))
		},
	})
}

// traceTarget is centred on the run's own apex, or else on where the ion is expected, or else on its time in another run.
func (s *spectraRuns) traceTarget(run int, m matching, ion int32) spectrum.Target {
	const windowMin = 1
	place := studywide.Place{Ion: ion, MassMH: s.study.ions[ion].massMH}
	for _, r := range append(slices.Clone(s.study.runs), s.study.runs[run]) {
		if r.status[ion] == identified {
			place.RTMin = float64(r.rtMin[ion])
		}
	}
	if m.Matcher != nil {
		if expected, found := m.PlaceOf(ion); found {
			place.RTMin = expected.RTMin
		}
	}
	place.ReachMin = windowMin
	return s.targets.expected(place)
}

// pass is one reading of the spectra of all runs. Its functions take a run by its index in the study.
type pass struct {
	// name is that of the job, and ending follows a run's name in that of the folder.
	name, ending string
	// decidedBy describes all that decides a run's answer, except for its spectra.
	decidedBy func(run int) string
	ask       func(run int) (features.Question, error)
	take      func(*openRun, reading) error
}

// keyOf returns the key under which a run's answer is saved. It includes the location of the spectra, because a saved
// answer is checked only against the file that it was made from, and another file may now have the run's name.
func (s *spectraRuns) keyOf(p pass, run int) (string, error) {
	location, err := storage.Absolute(s.study.runs[run].input.file)
	if err != nil {
		return "", err
	}
	return outdir.KeyOf([]string{s.tools.Build, location, p.decidedBy(run)})
}

// read keeps what an earlier command has saved, and has the fleet read the other runs.
func (s *spectraRuns) read(ctx context.Context, p pass) error {
	var unread []int
	var keys []string
	for _, run := range s.indexes {
		r := s.study.runs[run]
		if r.failure != nil {
			continue
		}
		key, err := s.keyOf(p, run)
		if err != nil {
			return err
		}
		var saved reading
		if !s.steps.Keep(ctx, r.Name+p.ending, key, saved.load) {
			unread = append(unread, run)
			keys = append(keys, key)
		} else if err := s.take(p, r, saved); err != nil {
			return err
		}
	}
	if unread == nil {
		return nil
	}
	return s.readOnFleet(ctx, p, unread, keys)
}

func (s *spectraRuns) readOnFleet(ctx context.Context, p pass, runs []int, keys []string) error {
	// The fleet's goroutines cannot be interrupted, so one may still bring an answer after the job has ended with an error.
	// It must not write into a folder that is no longer locked.
	var saving sync.Mutex
	ctx, stop := context.WithCancelCause(ctx)
	defer func() {
		saving.Lock()
		defer saving.Unlock()
		stop(nil)
	}()
	ask := func(i int) features.Question {
		question, err := p.ask(runs[i])
		if err != nil {
			stop(err)
		}
		question.Checksum = true
		return question
	}
	done := func(i int, answer features.Answer) error {
		saving.Lock()
		defer saving.Unlock()
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		r := s.study.runs[runs[i]]
		found, err := readingOf(answer)
		if err != nil {
			return fmt.Errorf("%s: %w", r.input.file, err)
		}
		files := output.Files{readingFile: func(w io.Writer) error { return gob.NewEncoder(w).Encode(found) }}
		if p.ending == "" {
			files[featuresFile] = func(w io.Writer) error {
				return table.NewWriter(w, '\t', featurelist.Fields()).Write(featurelist.Rows(r.Name, answer.Features))
			}
		}
		location, err := storage.Absolute(r.input.file)
		if err != nil {
			return err
		}
		origin := outdir.Origin{Key: keys[i], Inputs: map[string]string{location: found.SHA256}}
		if err := s.steps.Save(ctx, r.Name+p.ending, origin, files); err != nil {
			return err
		}
		return s.take(p, r, found)
	}
	// Other runs' questions are made from the runs' values while the job lasts, so a run that fails loses its own only afterwards.
	failures := make([]error, len(runs))
	err := features.Run(ctx, s.tools.Fleet, features.Job{
		Name: p.name, Settings: spectrum.DefaultSettings(), TmpDir: s.tools.TmpDir, Ask: ask, Done: done,
		Files: lists.Map(runs, func(run int) string { return s.study.runs[run].input.file }),
		Failed: func(i int, cause error) error {
			failures[i] = cause
			return nil
		},
	})
	if err != nil {
		return err
	}
	for i, cause := range failures {
		if cause != nil {
			s.study.runs[runs[i]].fail(cause)
		}
	}
	return nil
}

func (s *spectraRuns) take(p pass, r *openRun, found reading) error {
	if first := s.checksums[r.input.file]; first != "" && first != found.SHA256 {
		return errors.New(r.input.file + " has changed while the study was being quantified; run the command again")
	}
	s.checksums[r.input.file] = found.SHA256
	return p.take(r, found)
}

func (r *reading) load(folder string) error {
	file, err := os.Open(filepath.Join(folder, readingFile))
	if err != nil {
		return err
	}
	defer file.Close()
	*r = reading{}
	return gob.NewDecoder(file).Decode(r)
}
