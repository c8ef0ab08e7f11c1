//go:build linux

package harness

import (
	"testing"
	"time"

	"github.com/google/pprof/profile"

	"github.com/pepfleet/pepfleet/internal/parallel"
)

func sampleOf(ms int64, stage, piece, function string) *profile.Sample {
	sample := &profile.Sample{
		Value:    []int64{1, ms * 1e6},
		Location: []*profile.Location{{Line: []profile.Line{{Function: &profile.Function{Name: function}}}}},
	}
	if stage != "" {
		sample.Label = map[string][]string{parallel.StageLabel: {stage}, parallel.PieceLabel: {piece}}
	}
	return sample
}

func TestOnlyWhatIsKnownToBeParallelIsNotSerial(t *testing.T) {
	shares := Shares{stages: map[string]time.Duration{}}
	shares.add(&profile.Profile{Period: 10e6, Sample: []*profile.Sample{
		sampleOf(30, "", "", "main.main"),
		sampleOf(20, "tasks", "a", "github.com/pepfleet/pepfleet/dispatcher.(*scheduler).Report"),
		sampleOf(200, "tasks", "a", "digest"),
		sampleOf(100, "tasks", "b", "digest"),
		sampleOf(10, "writing", "c", "syscall.Pwrite"),
		sampleOf(70, "", "", "github.com/pepfleet/pepfleet/internal/parallel.Do"),
		sampleOf(640, "", "", "runtime.gcBgMarkWorker"),
	}})
	if shares.SerialPercent() != 5 || shares.Writing != 10*time.Millisecond {
		t.Errorf("got %+v", shares)
	}
	// The tasks take as long as the longest, less one period. The others spread over all cores, or over 16 writers.
	if want := 190*time.Millisecond + 640*time.Millisecond/64 + 10*time.Millisecond/16; shares.onManyCores != want {
		t.Errorf("many cores take %v, want %v", shares.onManyCores, want)
	}
}
