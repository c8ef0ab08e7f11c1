//go:build linux

package fleets

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// partsRun is what the processes of a fleet took for one digest.
type partsRun struct {
	dispatcher, broker, workers harness.Usage
	residues                    float64
}

func (r partsRun) peakMB() float64 {
	return max(r.dispatcher.PeakMB, r.broker.PeakMB, r.workers.PeakMB)
}

// digestToParts has two workers read the input themselves. The parts are too large for b.dir, and go to $TMPDIR.
func digestToParts(b *harness.Bench, times int, format string) (run partsRun, err error) {
	input, err := b.Scaled(times)
	if err != nil {
		return run, err
	}
	defer os.Remove(input)
	dir, err := os.MkdirTemp("", "pepfleet-bench-")
	if err != nil {
		return run, err
	}
	defer os.RemoveAll(dir)
	f, err := b.StartFleet(2, "--slots", "1", "--storage", dir, "--storage", input)
	if err != nil {
		return run, err
	}
	defer f.Stop()
	job := b.Tryptic(fmt.Sprintf("dispatcher, %d x proteome to %s parts", times, format), input, "")
	job.Args = append(job.Args, "--nats", f.URL, "--parts", dir, "-f", format)
	dispatcher, err := b.MeasureInTurns(1, job)
	if err != nil {
		return run, err
	}
	others := f.Stop()
	run.dispatcher, run.broker = dispatcher[0], others[2]
	run.workers = harness.Usage{CPU: others[0].CPU + others[1].CPU, PeakMB: max(others[0].PeakMB, others[1].PeakMB)}

	var manifest struct {
		Rows    int64
		Summary struct{ Residues float64 }
		Parts   []struct{ Bytes float64 }
	}
	data, err := os.ReadFile(filepath.Join(dir, "manifest.json"))
	if err == nil {
		err = json.Unmarshal(data, &manifest)
	}
	size := 0.0
	for _, part := range manifest.Parts {
		size += part.Bytes
	}
	run.residues = manifest.Summary.Residues
	fmt.Printf("  %.0f M residues gave %d rows, %.2f GB in %d parts, for %.1f s of worker CPU per G residues\n",
		run.residues/1e6, manifest.Rows, size/1e9, len(manifest.Parts), run.workers.CPU.Seconds()/run.residues*1e9)
	return run, err
}

func checkOverhead(b *harness.Bench, run partsRun) {
	b.AtLeast("seconds of worker CPU", run.workers.CPU.Seconds(), 10)
	overhead := run.dispatcher.CPU + run.broker.CPU
	b.AtMost("dispatcher and broker, % of the workers' CPU", 100*overhead.Seconds()/run.workers.CPU.Seconds(), 3)
}

func partsOverhead(b *harness.Bench) error {
	run, err := digestToParts(b, 130, "tsv")
	if err == nil {
		checkOverhead(b, run)
	}
	return err
}

func gigaresidue(b *harness.Bench) error {
	small, err := digestToParts(b, 34, "parquet")
	if err != nil {
		return err
	}
	large, err := digestToParts(b, 340, "parquet")
	if err != nil {
		return err
	}
	b.AtLeast("G residues", large.residues/1e9, 1)
	checkOverhead(b, large)
	b.AtMost("peak MB of any process", large.peakMB(), 150)
	b.AtMost("times the peak for a tenth of the input", large.peakMB()/small.peakMB(), 1.25)
	return nil
}
