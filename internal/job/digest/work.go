package digest

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/worker"
)

// order is the spec of the job on the fleet.
type order struct {
	Spec
	// Parts, if set, is where the rows go. Tasks are then shards, to be read with Reading.
	Parts   *parts.Folder    `json:"parts,omitempty"`
	Reading proteome.Options `json:"reading,omitzero"`
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return worker.Kind{Name: kindName, Open: func(spec []byte) (worker.Handler, error) { return open(tools, spec) }}
}

func open(tools job.Tools, encoded []byte) (worker.Handler, error) {
	var o order
	if err := job.DecodeSpec(encoded, &o); err != nil {
		return nil, err
	}
	run := sendRows
	if o.Parts != nil {
		run = partWriter{o, tools.Storage, proteome.NewReader(tools.Storage, o.Reading)}.run
	}
	var idle sync.Pool
	return func(ctx context.Context, input []byte, out *worker.Output) (receipt []byte, err error) {
		b, ok := idle.Get().(*bench)
		if !ok {
			if b, err = newBench(tools, o.Spec); err != nil {
				return nil, err
			}
		}
		if receipt, err = run(ctx, b, input, out); err == nil {
			idle.Put(b)
		}
		return receipt, err
	}, nil
}

// bench is the memory that one slot needs for a job's tasks.
type bench struct {
	passes     []recipe.Pass
	digest     digestFunc
	writer     *rows.Writer // nil for a count, and for RPG
	compressor *output.Compressor

	records  []record
	proteins [][]byte
}

// digestFunc writes the rows of some records.
type digestFunc func(ctx context.Context, out *output.Frames, records []record, part scope) (peptide.Tally, error)

func newBench(tools job.Tools, spec Spec) (b *bench, err error) {
	b = &bench{}
	if b.passes, err = spec.Compile(plugin.Cutters(tools.Plugins)); err != nil {
		return nil, err
	}
	if b.compressor, err = output.NewCompressor(spec.Compression); err != nil {
		return nil, err
	}
	if spec.RPG != nil {
		b.digest, err = rpgDigest(spec, b.passes)
	} else {
		b.digest, b.writer, err = tableDigest(tools, spec, b.passes)
	}
	return b, err
}

// sendRows runs a task whose rows go to the dispatcher.
func sendRows(ctx context.Context, b *bench, input []byte, out *worker.Output) ([]byte, error) {
	part, records, err := readTask(input, len(b.passes), b.records[:0])
	if b.records = records; err != nil {
		return nil, err
	}
	if err := b.rehearse(ctx, out, records, part); err != nil {
		return nil, err
	}
	frames := b.frames(out)
	tally, err := b.run(ctx, frames, records, part)
	if err == nil {
		err = b.flush(frames)
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(tally)
}

// rehearse writes nothing, and does nothing unless the task is a suspect.
func (b *bench) rehearse(ctx context.Context, out *worker.Output, records []record, part scope) error {
	return job.FindCulprit(out, len(records), func(i int) string { return records[i].Brief() }, func(i int) error {
		nowhere := &output.Frames{Sink: output.NewSink(io.Discard)}
		_, err := b.run(ctx, nowhere, records[i:i+1], part)
		return errors.Join(err, b.flush(nowhere))
	})
}

func (b *bench) frames(sink output.Sink) *output.Frames {
	return &output.Frames{Sink: b.compressor.Wrap(sink)}
}

func (b *bench) run(ctx context.Context, out *output.Frames, records []record, part scope) (peptide.Tally, error) {
	b.proteins = b.proteins[:0]
	for _, r := range records {
		b.proteins = append(b.proteins, r.Seq)
	}
	for i := part.firstPass; i < part.endPass; i++ {
		if err := b.passes[i].Prepare(ctx, b.proteins); err != nil {
			return peptide.Tally{}, err
		}
	}
	return b.digest(ctx, out, records, part)
}

func (b *bench) flush(out *output.Frames) error {
	if b.writer != nil {
		if err := b.writer.Flush(out); err != nil {
			return err
		}
	}
	return out.Flush()
}
