package digest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Job is one digest.
type Job struct {
	Spec    Spec
	Sources []Source
	// Proteins, unless nil, lists the names or accessions to digest.
	Proteins []string
	Output   io.Writer

	// Warn, if set, is told of input that is suspect or skipped.
	Warn func(message string)
	// Progress, if set, is told how many bytes of the sources have been turned into how many peptides.
	Progress func(bytes, peptides int64)
}

// Summary is what a finished job did.
type Summary struct {
	Intake
	peptide.Tally
}

// errAbandoned stops the reader when the dispatcher wants no more tasks.
var errAbandoned = errors.New("the job has ended")

// Run digests the sources on a fleet.
func (j *Job) Run(ctx context.Context, fleet job.Fleet) (Summary, error) {
	passes, err := j.Spec.passes(nil) // only to size the tasks
	if err != nil {
		return Summary{}, err
	}
	spec, err := json.Marshal(j.Spec)
	if err != nil {
		return Summary{}, err
	}
	compressor, err := output.NewCompressor(j.Spec.Compression)
	if err != nil {
		return Summary{}, err
	}
	out := &headed{w: j.Output}
	if !j.Spec.CountOnly {
		if out.header, err = compressor.Append(nil, j.Spec.header()); err != nil {
			return Summary{}, err
		}
	}
	var total peptide.Tally
	in := &intake{job: j}
	tasks := func(yield func(dispatcher.Task, error) bool) {
		split := newSplitter(j.Spec, passes)
		split.emit = func(c chunk) error {
			bytesRead := in.bytesRead
			done := func(receipt []byte) error {
				split.recycle(c.input)
				return j.account(&total, receipt, bytesRead)
			}
			if !yield(dispatcher.Task{Label: c.label, Input: c.input, ResultSize: split.resultSize(c), Done: done}, nil) {
				return errAbandoned
			}
			return nil
		}
		err := in.read(split.add)
		if err == nil {
			err = split.flush()
		}
		if err != nil && !errors.Is(err, errAbandoned) {
			yield(dispatcher.Task{}, err)
		}
	}
	if err := fleet(ctx, dispatcher.Job{Kind: kindName, Needs: plugin.IDs(j.Spec.Plugins()...), Spec: spec, Tasks: tasks, Output: out}); err != nil {
		return Summary{}, err
	}
	if j.Spec.CountOnly {
		if out.header, err = compressor.Append(nil, fmt.Appendln(nil, total.Peptides)); err != nil {
			return Summary{}, err
		}
	}
	return Summary{in.Intake, total}, out.writeHeader()
}

// Check reads the sources for their errors alone.
func (j *Job) Check(ctx context.Context) error {
	silent := *j
	silent.Warn = nil
	return (&intake{job: &silent}).read(func(record, place) error { return context.Cause(ctx) })
}

// account adds a task's receipt to the total.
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

func (j *Job) warn(format string, args ...any) {
	if j.Warn != nil {
		j.Warn(fmt.Sprintf(format, args...))
	}
}

// headed holds the header back until there are rows, or the job has ended
// well, so that one that fails at once prints nothing.
type headed struct {
	w      io.Writer
	header []byte
}

func (h *headed) Write(p []byte) (int, error) {
	if err := h.writeHeader(); err != nil {
		return 0, err
	}
	return h.w.Write(p)
}

func (h *headed) writeHeader() (err error) {
	if len(h.header) > 0 {
		_, err = h.w.Write(h.header)
		h.header = nil
	}
	return err
}
