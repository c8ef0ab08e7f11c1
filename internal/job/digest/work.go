package digest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/worker"
)

// Kind is the workers' side of the job.
func Kind() worker.Kind { return worker.Kind{Name: kindName, Open: open} }

func open(encoded []byte) (worker.Handler, error) {
	var spec Spec
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&spec); err != nil {
		return nil, fmt.Errorf("this worker cannot read the job; is its pepfleet older than yours? %w", err)
	}
	passes, err := spec.passes()
	if err != nil {
		return nil, err
	}
	var idle sync.Pool
	return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
		b, ok := idle.Get().(*bench)
		if !ok {
			var err error
			if b, err = newBench(spec, passes); err != nil {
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
	passes     int
	digest     digestFunc
	compressor *output.Compressor
}

// digestFunc writes the rows of one record.
type digestFunc func(out *output.Frames, r record, part scope) (peptide.Tally, error)

func newBench(spec Spec, passes []pass) (b *bench, err error) {
	b = &bench{passes: len(passes)}
	if b.compressor, err = output.NewCompressor(spec.Compression); err != nil {
		return nil, err
	}
	if spec.RPG != nil {
		b.digest, err = rpgDigest(spec, passes)
	} else {
		b.digest, err = tableDigest(spec, passes)
	}
	return b, err
}

func (b *bench) run(ctx context.Context, input []byte, sink output.Sink) (peptide.Tally, error) {
	var total peptide.Tally
	out := &output.Frames{Sink: b.compressor.Wrap(sink)}
	batch := batchReader{rest: input}
	part := batch.scope(b.passes)
	for r, ok := batch.record(); ok; r, ok = batch.record() {
		tally, err := b.digest(out, r, part)
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return total, err
		}
		total.Add(tally)
	}
	if batch.err != nil {
		return total, batch.err
	}
	return total, out.Flush()
}

func tableDigest(spec Spec, passes []pass) (digestFunc, error) {
	masses := peptide.NewMasses(spec.MassType)
	writer, err := rows.NewWriter(spec.Layout, masses, spec.PKa)
	if err != nil {
		return nil, err
	}
	digesters := make([]*peptide.Digester, len(passes))
	for i, p := range passes {
		digesters[i] = peptide.NewDigester(p.recipe, masses)
	}
	load := masses.Survey
	if spec.Limits.ByMass() || spec.Layout.Has(rows.Mass) && !spec.CountOnly {
		load = masses.Load
	}
	return func(out *output.Frames, r record, part scope) (total peptide.Tally, err error) {
		load(r.Seq)
		for i := part.firstPass; i < part.endPass && err == nil; i++ {
			var write func([]peptide.Span) error
			if !spec.CountOnly {
				writer.Load(r.header, r.Seq, passes[i].name)
				write = func(spans []peptide.Span) error { return writer.Write(out, spans) }
			}
			var tally peptide.Tally
			tally, err = digesters[i].Digest(r.Protein, part.from, part.to, write)
			total.Add(tally)
		}
		return total, err
	}, nil
}
