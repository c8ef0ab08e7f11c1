package digest

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/worker"
)

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(spec jobSpec) (job.Handler[task, receipt], error) {
		spec.shared = setOfLines(spec.Data)
		spec.sharedIndex = newSharedIndex(spec.Index, tools.Storage)
		run := sendRows
		if spec.Parts != nil {
			run = partWriter{spec, tools.Storage, proteome.NewReader(tools.Storage, spec.Reading)}.run
		}
		var idle sync.Pool
		return func(ctx context.Context, t task, out *worker.Output) (r receipt, err error) {
			s, ok := idle.Get().(*slot)
			if !ok {
				if s, err = newSlot(tools, spec.Spec); err != nil {
					return r, err
				}
			}
			// A slot whose task has failed may still hold rows, so it is not used again.
			if r, err = run(ctx, s, t, out); err == nil {
				idle.Put(s)
			}
			return r, err
		}, nil
	})
}

// slot is the memory for one task at a time, which later tasks of the job use again.
type slot struct {
	passes     []recipe.Pass
	digester   digester
	compressor *output.Compressor
	knownOf    func(record) []chem.Known

	records  []record
	proteins []recipe.Substrate
}

// digester turns proteins into rows, for a table or as RPG does.
type digester interface {
	// digest takes records for which the passes have been prepared.
	digest(ctx context.Context, out *output.Frames, records []record, within scope) (peptide.Tally, error)
	// flush writes the rows that have been held back, and then flushes out.
	flush(out *output.Frames) error
}

func newSlot(tools job.Tools, spec Spec) (s *slot, err error) {
	s = &slot{knownOf: newKnownMods(spec.Known).of}
	if s.passes, err = spec.Compile(plugin.Cutters(tools.Plugins)); err != nil {
		return nil, err
	}
	if s.compressor, err = spec.newCompressor(); err != nil {
		return nil, err
	}
	if spec.RPG != nil {
		s.digester, err = newRPGDigester(spec, s.passes)
	} else {
		s.digester, err = newTableDigester(tools, spec, s.passes)
	}
	return s, err
}

// sendRows runs a task whose rows go to the dispatcher.
func sendRows(ctx context.Context, s *slot, t task, out *worker.Output) (r receipt, err error) {
	if min(t.Scope.FirstPass, t.Scope.From) < 0 || t.Scope.EndPass > len(s.passes) || t.Scope.From > peptide.MaxResidues {
		return r, proteome.ErrMalformed
	}
	if s.records, err = proteome.Unpack(s.records[:0], t.Data); err != nil {
		return r, err
	}
	for i := range s.records {
		s.records[i].File = t.File
	}
	if err := s.findCulprit(ctx, out, s.records, t.Scope); err != nil {
		return r, err
	}
	frames := &output.Frames{Sink: s.compressor.Wrap(out)}
	tally, err := s.digest(ctx, frames, s.records, t.Scope)
	if err != nil {
		return r, err
	}
	if err := s.digester.flush(frames); err != nil {
		return r, err
	}
	return receiptOf(tally)
}

// findCulprit digests each record alone and discards its rows, but only if workers have died on the task.
func (s *slot) findCulprit(ctx context.Context, out *worker.Output, records []record, within scope) error {
	return job.FindCulprit(out, len(records), func(i int) string { return records[i].Brief() }, func(i int) error {
		nowhere := &output.Frames{Sink: output.NewSink(io.Discard)}
		_, err := s.digest(ctx, nowhere, records[i:i+1], within)
		return errors.Join(err, s.digester.flush(nowhere))
	})
}

// digest tells the enzymes of all the records at once, so that a plugin is called only once, and then writes their rows.
func (s *slot) digest(ctx context.Context, out *output.Frames, records []record, within scope) (peptide.Tally, error) {
	s.proteins = s.proteins[:0]
	for _, r := range records {
		s.proteins = append(s.proteins, recipe.Substrate{Header: r.Header, Seq: r.Seq, Known: s.knownOf(r)})
	}
	for i := within.FirstPass; i < within.EndPass; i++ {
		if err := s.passes[i].Prepare(ctx, s.proteins); err != nil {
			return peptide.Tally{}, err
		}
	}
	return s.digester.digest(ctx, out, records, within)
}
