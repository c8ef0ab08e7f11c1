package digest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/peptide"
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
	in, needs := j.input(), append(j.Spec.needs(), storage.Need(absolute))
	division, err := in.Divide(ctx, surveyor, needs, split.shardBytes)
	if err != nil {
		return Summary{}, err
	}
	parameters, err := j.parameters()
	if err != nil {
		return Summary{}, err
	}
	ledger, err := parts.Open(ctx, location, parts.Plan{Kind: kindName, Parameters: parameters, Inputs: division.Checksums, ShardBytes: division.ShardBytes})
	if err != nil {
		return Summary{}, err
	}
	defer ledger.Close()
	work, err := j.work(order{j.Spec, &ledger.Folder, in.Options})
	if err != nil {
		return Summary{}, err
	}
	run := &partsRun{Job: j, ledger: ledger}
	work.Needs = slices.Concat(needs, division.Needs)
	work.Tasks = job.Produce(func(offer func(dispatcher.Task) error) error {
		if err := division.EachShard(ctx, func(shard proteome.Shard) error { return run.offer(ctx, shard, offer) }); err != nil {
			return err
		}
		return checkKnown(in)
	})
	if err := fleet(ctx, work); err != nil {
		return Summary{}, err
	}
	summary := Summary{in.Counts, run.total, len(run.finished), ledger.Kept}
	encoded, err := json.Marshal(summary)
	if err != nil {
		return summary, err
	}
	return summary, ledger.Finish(ctx, division.Checksums, run.finished, encoded)
}

// partsRun is the dispatcher's side of the tasks of WriteParts.
type partsRun struct {
	*Job
	ledger   *parts.Ledger
	sent     int64
	finished []parts.Part
	total    peptide.Tally
}

func (r *partsRun) offer(ctx context.Context, shard proteome.Shard, offer func(dispatcher.Task) error) (err error) {
	extension := strings.TrimSuffix(fmt.Sprintf("%s.%s", r.Spec.Layout.Format, r.Spec.Compression), ".")
	bytesRead := shard.BytesRead
	task := dispatcher.Task{Label: shard.Label, Weight: bytesRead - r.sent}
	r.sent = bytesRead
	task.Done = func(receipt []byte) error {
		var decoded parts.Receipt
		if err := json.Unmarshal(receipt, &decoded); err != nil {
			return err
		}
		part := r.ledger.Accept(decoded)
		r.finished = append(r.finished, part)
		return r.account(&r.total, part.Details, bytesRead)
	}
	part, err := r.ledger.Task(ctx, r.ledger.Name(shard.Index, extension), shard.Piped)
	if err != nil {
		return err
	}
	head, err := json.Marshal(part)
	if err != nil {
		return err
	}
	task.Input = slices.Concat(head, []byte("\n"), shard.Input)
	return offer(task)
}

// shardBytes is how much of an input gives a part of the right size, if its proteins are typical.
func (s *splitter) shardBytes(total int64) int64 {
	const least, most = 1 << 10, 64 << 20
	typical := record{Header: []byte("sp|P00000|NAME_SPECIES " + strings.Repeat("d", 80)), Protein: peptide.Protein{Seq: bytes.Repeat([]byte("A"), 450)}}
	growth := s.allRowBytes(typical) / float64(len(typical.Header)+len(typical.Seq))
	return int64(min(max(parts.Size(float64(total)*growth)/growth, least), most))
}

// parameters are the spec as the manifest shows it.
func (j *Job) parameters() (json.RawMessage, error) {
	var shown struct {
		Spec
		Proteins string `json:"proteins,omitempty"`
	}
	// A deep copy, in which plugins' options give way to checksums, since one may be a key.
	encoded, err := json.Marshal(j.Spec)
	if err == nil {
		err = json.Unmarshal(encoded, &shown.Spec)
	}
	if err != nil {
		return nil, err
	}
	for _, ref := range shown.Plugins() {
		for name, value := range ref.Options {
			ref.Options[name] = proteome.Conceal(value)
		}
	}
	if shown.Index != nil {
		shown.Index.Location = "" // it may be moved between two runs
	}
	if j.Proteins != nil {
		shown.Proteins = proteome.Conceal(strings.Join(slices.Compact(slices.Sorted(slices.Values(j.Proteins))), "\n"))
	}
	return json.Marshal(shown)
}

// partWriter is the workers' side.
type partWriter struct {
	order
	roots  storage.Roots
	reader *proteome.Reader
}

func (p partWriter) run(ctx context.Context, b *bench, task []byte, out *worker.Output) ([]byte, error) {
	whole := wholeScope(len(b.passes))
	head, shard, _ := bytes.Cut(task, []byte("\n"))
	var part parts.Task
	if json.Unmarshal(head, &part) != nil {
		return nil, proteome.ErrMalformed
	}
	receipt, err := p.Parts.Work(ctx, p.roots, part, func(_ storage.Store, w io.Writer) (int64, json.RawMessage, error) {
		if out.Suspect() {
			if err := p.reader.ReadBatches(ctx, shard, func(records []record) error { return b.rehearse(ctx, out, records, whole) }); err != nil {
				return 0, nil, err
			}
		}
		total, err := p.write(ctx, b, shard, w)
		if err != nil {
			return 0, nil, err
		}
		details, err := json.Marshal(total)
		return total.Peptides, details, err
	})
	if err != nil {
		return nil, err
	}
	return json.Marshal(receipt)
}

func (p partWriter) write(ctx context.Context, b *bench, shard []byte, w io.Writer) (total peptide.Tally, err error) {
	file, err := p.newFile(w)
	if err != nil {
		return total, err
	}
	frames := b.frames(output.NewSink(file))
	err = p.reader.ReadBatches(ctx, shard, func(records []record) error {
		tally, err := b.run(ctx, frames, records, wholeScope(len(b.passes)))
		total.Add(tally)
		return err
	})
	if err == nil {
		err = b.flush(frames)
	}
	if err == nil {
		err = file.Close()
	}
	return total, err
}
