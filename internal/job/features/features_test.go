package features

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/simulate"
	"github.com/pepfleet/pepfleet/internal/spectrum"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func TestARunHasOneAnswerWhoeverReadsIt(t *testing.T) {
	d := simulate.Usual()
	d.Proteins, d.Minutes, d.NoisePeaks, d.MS2Spectra = 10, 2, 20, 0
	study := simulate.New(d)
	shared, private := filepath.Join(t.TempDir(), "run.mzML"), filepath.Join(t.TempDir(), "run.mzML")
	broken := filepath.Join(filepath.Dir(shared), "broken.mzML")
	err := errors.Join(study.SaveMzML(shared, 0), study.SaveMzML(private, 0), os.WriteFile(broken, []byte("<mzML>"), 0o666))
	if err != nil {
		t.Fatal(err)
	}
	id := study.Runs[0].Identifications[0]
	targets := []spectrum.Target{{MZ: id.MZ, Charge: study.Ions[id.Ion].Charge, RTMin: id.RTMin, WindowMin: 0.3}, {MZ: 100, Charge: 1}}

	var events, answers []string
	fleet := jobtest.Fleet(t, 2, Kind(job.Tools{Storage: storage.Roots{filepath.Dir(shared)}}))
	err = Run(t.Context(), fleet, Job{
		Files: []string{shared, broken, private, "absent.mzML", "-"}, Stdin: strings.NewReader(testkit.Read(t, shared)),
		Settings: spectrum.DefaultSettings(),
		Ask: func(int) Question {
			return Question{Features: true, Targets: targets, Traces: targets[:1], TracedFeature: 3}
		},
		Done: func(run int, a Answer) error {
			if len(a.Features) < 50 || !a.Peaks[0].Found || a.Peaks[1].Found || len(a.Traces) != 2 {
				t.Errorf("run %d: %d features, the peaks %v, and %d traces", run, len(a.Features), a.Peaks, len(a.Traces))
			}
			events = append(events, fmt.Sprint(run, a.ReadHere))
			answers = append(answers, fmt.Sprint(a.Overview, a.Features, a.Peaks))
			return nil
		},
		Failed: func(run int, cause error) error {
			events = append(events, fmt.Sprint(run, strings.Contains(cause.Error(), "cut short"), errors.Is(cause, os.ErrNotExist)))
			return nil
		},
	})
	if got := strings.Join(events, ", "); err != nil || got != "0 false, 1 true false, 2 true, 3 false true, 4 false" {
		t.Fatalf("got %s: %v", got, err)
	}
	if answers[0] != answers[1] || answers[0] != answers[2] {
		t.Error("the answers differ")
	}
}
