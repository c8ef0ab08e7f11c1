package digest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/worker"
)

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return worker.Kind{Name: kindName, Open: func(spec []byte) (worker.Handler, error) { return open(tools.Plugins, spec) }}
}

func open(host *plugin.Host, encoded []byte) (worker.Handler, error) {
	var spec Spec
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&spec); err != nil {
		return nil, fmt.Errorf("this worker cannot read the job; is its pepfleet older than yours? %w", err)
	}
	var idle sync.Pool
	return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
		b, ok := idle.Get().(*bench)
		if !ok {
			var err error
			if b, err = newBench(host, spec); err != nil {
				return nil, err
			}
		}
		tally, err := b.run(ctx, input, out)
		if err != nil {
			return nil, err
		}
		idle.Put(b)
		return json.Marshal(tally)
	}, nil
}

// bench is the memory that one slot needs for a job's tasks.
type bench struct {
	passes     []pass
	digest     digestFunc
	compressor *output.Compressor

	records  []record
	proteins [][]byte
}

// digestFunc writes the rows of a task's records.
type digestFunc func(ctx context.Context, out *output.Frames, records []record, part scope) (peptide.Tally, error)

func newBench(host *plugin.Host, spec Spec) (b *bench, err error) {
	b = &bench{}
	if b.passes, err = spec.passes(host); err != nil {
		return nil, err
	}
	if b.compressor, err = output.NewCompressor(spec.Compression); err != nil {
		return nil, err
	}
	if spec.RPG != nil {
		b.digest, err = rpgDigest(spec, b.passes)
	} else {
		b.digest, err = tableDigest(host, spec, b.passes)
	}
	return b, err
}

func (b *bench) run(ctx context.Context, input []byte, sink output.Sink) (tally peptide.Tally, err error) {
	batch := batchReader{rest: input}
	part := batch.scope(len(b.passes))
	b.records, b.proteins = b.records[:0], b.proteins[:0]
	for r, ok := batch.record(); ok; r, ok = batch.record() {
		b.records, b.proteins = append(b.records, r), append(b.proteins, r.Seq)
	}
	if batch.err != nil {
		return tally, batch.err
	}
	for i := part.firstPass; i < part.endPass; i++ {
		for _, cutter := range b.passes[i].cutters {
			if err := cutter.Prepare(ctx, b.proteins); err != nil {
				return tally, err
			}
		}
	}
	out := &output.Frames{Sink: b.compressor.Wrap(sink)}
	if tally, err = b.digest(ctx, out, b.records, part); err != nil {
		return tally, err
	}
	return tally, out.Flush()
}

func tableDigest(host *plugin.Host, spec Spec, passes []pass) (digestFunc, error) {
	masses := peptide.MassesOf(spec.Chemistry, spec.MassType)
	digesters := make([]*peptide.Digester, len(passes))
	for i, p := range passes {
		digesters[i] = peptide.NewDigester(p.recipe, masses)
	}
	load := masses.Survey
	if spec.Limits.ByMass() || (spec.Layout.Has(rows.Mass) || spec.Layout.NeedsForms()) && !spec.CountOnly {
		load = masses.Load
	}
	receiver, err := newReceiver(host, spec, masses)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, out *output.Frames, records []record, part scope) (total peptide.Tally, err error) {
		for _, r := range records {
			load(r.Seq)
			for i := part.firstPass; i < part.endPass; i++ {
				tally, err := digesters[i].Digest(r.Protein, part.from, part.to, receiver.begin(ctx, out, r, &passes[i]))
				if err != nil || ctx.Err() != nil {
					return total, cmp.Or(err, ctx.Err())
				}
				total.Add(tally)
			}
		}
		change, err := receiver.end(ctx, out)
		total.Add(change)
		return total, err
	}, nil
}

// receiver takes the peptides of a task.
type receiver interface {
	// begin returns what takes those of one protein and enzyme, or nil if their number is enough.
	begin(ctx context.Context, out *output.Frames, r record, p *pass) func([]peptide.Span) error
	// end writes what it has held back, and returns what it changed in the tally.
	end(ctx context.Context, out *output.Frames) (peptide.Tally, error)
}

func newReceiver(host *plugin.Host, spec Spec, masses *peptide.Masses) (receiver, error) {
	switch {
	case len(spec.Scorers) > 0 && (!spec.CountOnly || len(spec.Filters) > 0):
		return newScoring(host, spec)
	case spec.Modified(), spec.Layout.NeedsForms() && !spec.CountOnly:
		return newForms(spec, masses)
	case spec.CountOnly:
		return direct{}, nil
	default:
		writer, err := rows.NewWriter(spec.Layout, masses, spec.PKa)
		return direct{writer}, err
	}
}

// direct writes peptides as they come, or with no writer only has them counted.
type direct struct{ writer *rows.Writer }

func (d direct) begin(_ context.Context, out *output.Frames, r record, p *pass) func([]peptide.Span) error {
	if d.writer == nil {
		return nil
	}
	d.writer.Load(r.header, r.Seq, p.name)
	return func(spans []peptide.Span) error { return d.writer.Write(out, spans) }
}

func (direct) end(context.Context, *output.Frames) (peptide.Tally, error) {
	return peptide.Tally{}, nil
}
