package digest

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Job is one digest.
type Job struct {
	Spec    Spec
	Sources []proteome.Source
	// Proteins, unless nil, lists the names or accessions to digest.
	Proteins []string
	// Output takes the rows of Run.
	Output io.Writer

	// Warn, if set, is told of input that is suspect or skipped.
	Warn func(message string)
	// Progress, if set, is told how many bytes of the sources have been turned into how many peptides.
	Progress func(bytes, peptides int64)
}

// Summary is what a finished job did.
type Summary struct {
	proteome.Counts
	peptide.Tally
	// Parts is how many WriteParts has, and Kept how many of those an earlier run had finished.
	Parts int `json:"-"`
	Kept  int `json:"-"`
}

// Run digests the sources on a fleet, into one file.
func (j *Job) Run(ctx context.Context, fleet job.Fleet) (Summary, error) {
	split, err := newSplitter(j.Spec)
	if err != nil {
		return Summary{}, err
	}
	work, err := j.work(order{Spec: j.Spec})
	if err != nil {
		return Summary{}, err
	}
	out, err := j.Spec.newFile(j.Output)
	if err != nil {
		return Summary{}, err
	}
	var total peptide.Tally
	in := j.input()
	work.Output, work.Tasks = out, job.Produce(func(offer func(dispatcher.Task) error) error {
		var sent int64
		split.emit = func(c chunk) error {
			bytesRead := in.BytesRead
			done := func(receipt []byte) error {
				split.recycle(c.input)
				return j.account(&total, receipt, bytesRead)
			}
			task := dispatcher.Task{Label: c.label, Input: c.input, ResultSize: split.resultSize(c), Weight: bytesRead - sent, Done: done}
			sent = bytesRead
			return offer(task)
		}
		var unusual unusualSites
		if err := in.Each(func(r record) error {
			unusual.add(&j.Spec, r)
			return split.add(r)
		}); err != nil {
			return err
		}
		unusual.report(j.Warn)
		if err := checkKnown(in); err != nil {
			return err
		}
		return split.flush()
	})
	if err := fleet(ctx, work); err != nil {
		return Summary{}, err
	}
	if j.Spec.CountOnly {
		if out, err = j.Spec.newHeaded(j.Output, fmt.Appendln(nil, total.Peptides)); err != nil {
			return Summary{}, err
		}
	}
	return Summary{Counts: in.Counts, Tally: total}, out.Close()
}

// work returns the job for the fleet, without its tasks.
func (j *Job) work(o order) (work dispatcher.Job, err error) {
	work = dispatcher.Job{Kind: kindName, Name: proteome.SomeOf(proteome.Names(j.Sources)), Needs: j.Spec.needs(), Total: proteome.TotalSize(j.Sources)}
	work.Spec, err = json.Marshal(o)
	return work, err
}

func (j *Job) input() *proteome.Input {
	options := proteome.Options{LowerCase: j.Spec.Chemistry.LowerCase(), Only: j.Proteins, Watched: slices.Sorted(maps.Keys(j.Spec.Known))}
	if j.Spec.RPG != nil {
		options.Dialect = fasta.RPG
	}
	return &proteome.Input{Sources: j.Sources, Options: options, Warn: j.Warn}
}

// Check reads the sources for their errors alone.
func (j *Job) Check(ctx context.Context) error {
	in := j.input()
	in.Warn = nil
	return in.Each(func(record) error { return context.Cause(ctx) })
}

// account adds a task's tally to the total.
func (j *Job) account(total *peptide.Tally, receipt []byte, bytesRead int64) error {
	var tally peptide.Tally
	if err := json.Unmarshal(receipt, &tally); err != nil {
		return fmt.Errorf("a worker's receipt is malformed: %w", err)
	}
	total.Add(tally)
	if j.Progress != nil {
		j.Progress(bytesRead, total.Peptides)
	}
	return nil
}
