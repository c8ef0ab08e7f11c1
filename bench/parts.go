//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// partsRun is what the processes of a fleet took for one digest.
type partsRun struct {
	dispatcher, broker, workers usage
	residues                    float64
}

func (r partsRun) peakMB() float64 {
	return max(r.dispatcher.peakMB, r.broker.peakMB, r.workers.peakMB)
}

// digestToParts has two workers read the input themselves. The parts are too large for b.dir, and go to $TMPDIR.
func (b *bench) digestToParts(times int, format string) (run partsRun, err error) {
	input, err := b.scaled(times)
	if err != nil {
		return run, err
	}
	defer os.Remove(input)
	dir, err := os.MkdirTemp("", "pepfleet-bench-")
	if err != nil {
		return run, err
	}
	defer os.RemoveAll(dir)
	f, err := b.startFleet(2, "--slots", "1", "--storage", dir, "--storage", input)
	if err != nil {
		return run, err
	}
	defer f.stop()
	job := b.tryptic(fmt.Sprintf("dispatcher, %d x proteome to %s parts", times, format), input, "")
	job.args = append(job.args, "--nats", f.url, "--parts", dir, "-f", format)
	dispatcher, err := b.measureInTurns(1, job)
	if err != nil {
		return run, err
	}
	others := f.stop()
	run.dispatcher, run.broker = dispatcher[0], others[2]
	run.workers = usage{cpu: others[0].cpu + others[1].cpu, peakMB: max(others[0].peakMB, others[1].peakMB)}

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
		run.residues/1e6, manifest.Rows, size/1e9, len(manifest.Parts), run.workers.cpu.Seconds()/run.residues*1e9)
	return run, err
}

func (b *bench) checkOverhead(run partsRun) {
	b.atLeast("seconds of worker CPU", run.workers.cpu.Seconds(), 10)
	overhead := run.dispatcher.cpu + run.broker.cpu
	b.atMost("dispatcher and broker, % of the workers' CPU", 100*overhead.Seconds()/run.workers.cpu.Seconds(), 3)
}

func partsOverhead(b *bench) error {
	run, err := b.digestToParts(130, "tsv")
	if err == nil {
		b.checkOverhead(run)
	}
	return err
}

func gigaresidue(b *bench) error {
	small, err := b.digestToParts(34, "parquet")
	if err != nil {
		return err
	}
	large, err := b.digestToParts(340, "parquet")
	if err != nil {
		return err
	}
	b.atLeast("G residues", large.residues/1e9, 1)
	b.checkOverhead(large)
	b.atMost("peak MB of any process", large.peakMB(), 150)
	b.atMost("times the peak for a tenth of the input", large.peakMB()/small.peakMB(), 1.25)
	return nil
}
