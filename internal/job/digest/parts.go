package digest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// WriteParts digests the sources on a fleet whose workers write the rows to a
// folder or an S3 prefix. It keeps what an earlier run of the same job has finished.
func (j *Job) WriteParts(ctx context.Context, fleet job.Fleet, surveyor proteome.Surveyor, location string) (Summary, error) {
	split, err := newSplitter(j.Spec)
	if err != nil {
		return Summary{}, err
	}
	absolute, err := storage.Absolute(location)
	if err != nil {
		return Summary{}, err
	}
	held, err := lock.Acquire(ctx, location)
	if err != nil {
		return Summary{}, err
	}
	defer held.Release()
	// Piped input is resumed part by part, but which peptides are unique depends on all of it.
	if j.Spec.Unique.By != "" && len(proteome.Locations(j.Sources)) < len(j.Sources) {
		return Summary{}, errors.New("--unique-by with --parts needs files, not a pipe or -s")
	}
	shared, err := j.findShared(ctx, fleet)
	if err != nil {
		return Summary{}, err
	}
	in := j.input(j.Warn)
	needs := append(j.Spec.needs(), storage.Need(absolute))
	division, err := in.Divide(ctx, surveyor, needs, split.shardBytes)
	if err != nil {
		return Summary{}, err
	}
	parameters, err := j.parameters()
	if err != nil {
		return Summary{}, err
	}
	plan := parts.Plan{
		Kind: kind.Name, Parameters: parameters, Inputs: division.Checksums, ShardBytes: division.ShardBytes, Fence: held.Fence(),
	}
	plan.PluginOptions = plugin.RecordedOptions(j.Spec.Plugins()...)
	ledger, err := parts.Open(ctx, location, plan)
	if err != nil {
		return Summary{}, err
	}
	defer ledger.Close()
	ledger.Warn = j.Warn
	progress := tracker{report: j.Progress}
	var finished []parts.Part
	extension := strings.TrimSuffix(fmt.Sprintf("%s.%s", j.Spec.Layout.Format, j.Spec.Compression), ".")
	spec := jobSpec{Payload: job.Payload{Data: shared}, Spec: j.Spec, Parts: &ledger.Folder, Reading: in.Options}
	work := j.fleetJob(spec, slices.Concat(needs, division.Needs), nil)
	err = kind.Run(ctx, fleet, work, func(submit func(request) error) error {
		err := division.EachShard(ctx, func(shard proteome.Shard) error {
			part, err := ledger.Task(ctx, ledger.Name(shard.Index, extension), shard.Piped)
			if err != nil {
				return err
			}
			bytesRead := shard.BytesRead
			done := func(r receipt) error {
				var tally peptide.Tally
				if err := json.Unmarshal(r.Part.Details, &tally); err != nil {
					return fmt.Errorf("a worker's receipt is malformed: %w", err)
				}
				finished = append(finished, ledger.Accept(r.Part))
				progress.add(tally, bytesRead)
				return nil
			}
			t := task{Payload: job.Payload{Data: shard.Input}, Part: part}
			return submit(request{Label: shard.Label, Task: t, Weight: progress.weight(bytesRead), Done: done})
		})
		if err != nil {
			return err
		}
		return checkKnown(in)
	})
	if err != nil {
		return Summary{}, err
	}
	summary := Summary{Counts: in.Counts, Tally: progress.total, Parts: len(finished), Kept: ledger.Kept}
	encoded, _ := json.Marshal(summary) // Integers cannot fail.
	return summary, ledger.Finish(ctx, division.Checksums, finished, encoded)
}

// shardBytes is how much of an input gives a part of the right size, if its proteins are typical.
func (s *splitter) shardBytes(total int64) int64 {
	const least, most = 1 << 10, 64 << 20
	typical := record{
		Header:  []byte("sp|P00000|NAME_SPECIES " + strings.Repeat("d", 80)),
		Protein: peptide.Protein{Seq: bytes.Repeat([]byte("A"), 450)},
	}
	growth := s.allRowBytes(typical) / float64(len(typical.Header)+len(typical.Seq))
	return int64(min(max(parts.Size(float64(total)*growth)/growth, least), most))
}

// parameters are the spec as the manifest shows it.
func (j *Job) parameters() (json.RawMessage, error) {
	var shown struct {
		Spec
		Proteins string   `json:"proteins,omitempty"`
		Files    []string `json:"files,omitempty"`
	}
	// In this deep copy the options of plugins give way to checksums, since one may be a whole file.
	encoded, err := json.Marshal(j.Spec)
	if err := cmp.Or(err, json.Unmarshal(encoded, &shown.Spec)); err != nil {
		return nil, err
	}
	for _, ref := range shown.Plugins() {
		for name, value := range ref.Options {
			ref.Options[name] = proteome.Conceal(value)
		}
	}
	if shown.Index != nil {
		shown.Index.Location = "" // The index may be moved between two runs.
		shown.Index.TableBytes = 0
	}
	if j.Proteins != nil {
		shown.Proteins = proteome.Conceal(strings.Join(slices.Compact(slices.Sorted(slices.Values(j.Proteins))), "\n"))
	}
	if j.Spec.rowNeeds()&column.NeedFile != 0 {
		shown.Files = proteome.Names(j.Sources)
	}
	return json.Marshal(shown)
}

// partWriter is the workers' side of WriteParts.
type partWriter struct {
	spec   jobSpec
	roots  storage.Roots
	reader *proteome.Reader
}

// run writes a task's part, unless an earlier run has. The tally is stored as the part's details, so it is known either way.
func (p partWriter) run(ctx context.Context, s *slot, t task, out *worker.Output) (r receipt, err error) {
	r.Part, err = p.spec.Parts.Work(ctx, p.roots, t.Part, func(_ storage.Store, w io.Writer) (int64, json.RawMessage, error) {
		if out.Suspect() {
			find := func(records []record) error { return s.findCulprit(ctx, out, records, wholeScope(s.passes)) }
			if err := p.reader.ReadBatches(ctx, t.Data, find); err != nil {
				return 0, nil, err
			}
		}
		total, err := p.write(ctx, s, t.Data, w)
		if err != nil {
			return 0, nil, err
		}
		details, err := json.Marshal(total)
		return total.Peptides, details, err
	})
	return r, err
}

// write digests a shard into a whole file.
func (p partWriter) write(ctx context.Context, s *slot, shard []byte, w io.Writer) (total peptide.Tally, err error) {
	file, err := p.spec.newFile(w)
	if err != nil {
		return total, err
	}
	frames := &output.Frames{Sink: s.compressor.Wrap(output.NewSink(file))}
	err = p.reader.ReadBatches(ctx, shard, func(records []record) error {
		tally, err := s.digest(ctx, frames, records, wholeScope(s.passes))
		total.Add(tally)
		return err
	})
	if err != nil {
		return total, err
	}
	if err := s.digester.flush(frames); err != nil {
		return total, err
	}
	return total, file.Close()
}
