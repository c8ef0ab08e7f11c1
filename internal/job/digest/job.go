package digest

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Job is one digest.
type Job struct {
	Spec    Spec
	Sources []proteome.Source
	// Proteins, unless nil, names the proteins to digest.
	Proteins []string
	// Output takes the rows of Run.
	Output io.Writer
	// TmpDir is for the temporary file of a job that asks for unique peptides. If it is empty, the system's folder is used.
	TmpDir string

	// Each, if set, is shown every protein that Run reads.
	Each func(proteome.Record)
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
	out, err := j.Spec.newFile(j.Output)
	if err != nil {
		return Summary{}, err
	}
	shared, err := j.findShared(ctx, fleet)
	if err != nil {
		return Summary{}, err
	}
	in := j.input(j.Warn)
	progress := tracker{report: j.Progress}
	work := j.fleetJob(jobSpec{Payload: job.Payload{Data: shared}, Spec: j.Spec}, j.Spec.needs(), out)
	err = kind.Run(ctx, fleet, work, func(submit func(request) error) error {
		split.emit = func(c chunk) error {
			bytesRead := in.BytesRead
			done := func(r receipt) error {
				split.recycle(c.task.Data)
				tally, err := r.tally()
				progress.add(tally, bytesRead)
				return err
			}
			return submit(request{
				Label: c.label, Task: c.task, ResultSize: split.resultSize(c), Weight: progress.weight(bytesRead), Done: done,
			})
		}
		return j.readInto(split, in)
	})
	if err != nil {
		return Summary{}, err
	}
	if progress.total.Peptides == peptide.TooManyPeptides {
		return Summary{}, errTooManyToCount
	}
	if j.Spec.CountOnly {
		if out, err = newTextFile(j.Output, fmt.Appendln(nil, progress.total.Peptides), j.Spec.Compression); err != nil {
			return Summary{}, err
		}
	}
	return Summary{Counts: in.Counts, Tally: progress.total}, out.Close()
}

// preparedRecord is what all cores can work out about a record, ahead of the one goroutine that fills the tasks.
type preparedRecord struct {
	rowBytes float64
	name     proteome.NameKey
	unusual  []string
}

// readInto gives the splitter all proteins, and checks the known modifications against them.
func (j *Job) readInto(split *splitter, in *proteome.Input) error {
	var unusual []string
	known := newKnownMods(j.Spec.Known)
	names := proteome.NewNameChecker()
	prepare := func(r record) preparedRecord {
		return preparedRecord{rowBytes: split.allRowBytes(r), name: names.Key(r), unusual: appendUnusualSites(nil, r, known.of(r))}
	}
	err := proteome.EachPrepared(in, prepare, func(r record, p preparedRecord) error {
		unusual = append(unusual, p.unusual...)
		names.Add(r, p.name)
		if j.Each != nil {
			j.Each(r)
		}
		return split.add(r, p.rowBytes)
	})
	if err != nil {
		return err
	}
	if warning := names.Warning(); warning != "" && j.Warn != nil && j.Spec.RPG == nil {
		j.Warn(warning)
	}
	if len(unusual) > 0 && j.Warn != nil {
		j.Warn(fmt.Sprintf("known modifications that are not on their usual residues: %d (%s); positions count from 1",
			len(unusual), proteome.SomeOf(unusual)))
	}
	if err := checkKnown(in); err != nil {
		return err
	}
	return split.flush()
}

// Check reads the sources for their errors alone.
func (j *Job) Check(ctx context.Context) error {
	return j.input(nil).Each(func(record) error { return context.Cause(ctx) })
}

func (j *Job) fleetJob(spec jobSpec, needs []string, out io.Writer) job.Job[jobSpec] {
	return job.Job[jobSpec]{
		Name: proteome.SomeOf(proteome.Names(j.Sources)), Needs: needs, Spec: spec, Total: proteome.TotalSize(j.Sources), Output: out,
	}
}

func (j *Job) input(warn func(string)) *proteome.Input {
	options := proteome.Options{LowerCase: j.Spec.Chemistry.LowerCase(), Only: j.Proteins, Watched: slices.Sorted(maps.Keys(j.Spec.Known))}
	if j.Spec.RPG != nil {
		options.Dialect = fasta.RPG
		options.KeepEmpty = true // RPG gives an empty record a row.
	}
	return &proteome.Input{Sources: j.Sources, Options: options, Warn: warn}
}

// tracker follows a job by the bytes of its sources. One goroutine may call weight while another calls add.
type tracker struct {
	report    func(bytes, peptides int64)
	submitted int64
	total     peptide.Tally
}

// weight returns the bytes of the next task, which ends so far into the sources.
func (t *tracker) weight(bytesRead int64) int64 {
	weight := bytesRead - t.submitted
	t.submitted = bytesRead
	return weight
}

// add takes the tally of a finished task, which ends so far into the sources.
func (t *tracker) add(tally peptide.Tally, bytesRead int64) {
	t.total.Add(tally)
	if t.report != nil {
		t.report(bytesRead, t.total.Peptides)
	}
}
