package index

import (
	"cmp"
	"context"
	"encoding/json"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/worker"
)

// spilled is what a task of the first stage reports.
type spilled struct {
	// Tally counts every occurrence of a peptide.
	Tally peptide.Tally `json:"tally"`
	Runs  []marks       `json:"runs"`
}

// spill digests packed proteins, whose headers are their names as rows list them.
func (s *stage) spill(ctx context.Context, input []byte, w io.Writer, out *worker.Output) (rows int64, details json.RawMessage, err error) {
	release, err := s.reserve(ctx, int64(s.Sizes.RunPeptides*occurrenceBytes+2*len(input)))
	if err != nil {
		return 0, nil, err
	}
	defer release()
	sp, ok := s.idle.Get().(*spiller)
	if !ok {
		if sp, err = s.newSpiller(); err != nil {
			return 0, nil, err
		}
	}
	records, err := proteome.Unpack(sp.records[:0], input)
	if sp.records = records; err == nil {
		err = job.FindCulprit(out, len(records), func(i int) string { return records[i].Brief() },
			func(i int) error { return sp.digest(ctx, records[i:i+1], io.Discard) })
	}
	if err == nil {
		err = sp.digest(ctx, records, w)
	}
	if err != nil {
		return 0, nil, err
	}
	defer s.idle.Put(sp)
	details, err = json.Marshal(spilled{sp.tally, sp.out.runs})
	return sp.tally.Peptides, details, err
}

// spiller is the memory for one task at a time.
type spiller struct {
	*spec
	passes    []recipe.Pass
	digesters []*peptide.Digester
	scale     *peptide.ModifiedMasses
	compare   func(a, b []byte) int

	records []proteome.Record
	// These three are of the records that are being digested, in less of the processor's cache.
	names, sequences [][]byte
	numbers          []uint64
	found, spare     []occurrence
	tally            peptide.Tally
	out              runWriter

	record    record
	joined    []byte
	spellings [][]byte
	// warmth keeps the compiler from dropping warm.
	warmth byte
}

func (s *stage) newSpiller() (sp *spiller, err error) {
	sp = &spiller{spec: &s.spec, scale: s.Settings.NewScale(), compare: s.Settings.Compare()}
	sp.passes, err = s.Settings.Compile(plugin.Cutters(s.tools.Plugins))
	for _, pass := range sp.passes {
		sp.digesters = append(sp.digesters, peptide.NewDigester(pass.Kernel, sp.scale.Masses))
	}
	sp.found, sp.spare = make([]occurrence, 0, s.Sizes.RunPeptides), make([]occurrence, s.Sizes.RunPeptides)
	return sp, err
}

func (sp *spiller) digest(ctx context.Context, records []proteome.Record, w io.Writer) error {
	sp.out = runWriter{w: w, markBytes: sp.Sizes.MarkBytes, buffer: sp.out.buffer}
	sp.names, sp.sequences, sp.numbers, sp.tally = sp.names[:0], sp.sequences[:0], sp.numbers[:0], peptide.Tally{}
	for _, r := range records {
		sp.names, sp.sequences, sp.numbers = append(sp.names, r.Header), append(sp.sequences, r.Seq), append(sp.numbers, r.Number)
	}
	for i := range sp.passes {
		if err := sp.passes[i].Prepare(ctx, sp.sequences); err != nil {
			return err
		}
	}
	for i, seq := range sp.sequences {
		sp.scale.Load(seq)
		for _, digester := range sp.digesters {
			tally, err := digester.Digest(peptide.Protein{Seq: seq, Number: sp.numbers[i]}, 0, len(seq),
				func(spans []peptide.Span) error { return sp.add(uint32(i), spans) })
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			sp.tally.Add(tally)
		}
	}
	return sp.writeRun()
}

func (sp *spiller) add(protein uint32, spans []peptide.Span) error {
	seq, limits := sp.sequences[protein], &sp.Settings.Limits
	for _, span := range spans {
		mass, hasMass := sp.scale.Of(span.Start, span.End)
		if limits.ByMass() && !limits.Admits(int(span.End-span.Start), mass, hasMass) { // the kernel knows no modifications
			if sp.tally.Peptides--; mass < limits.MinMass {
				sp.tally.TooLight++
			} else {
				sp.tally.TooHeavy++
			}
			continue
		}
		key := pepindex.KeyOf(seq[span.Start:span.End], mass, hasMass)
		sp.found = sp.found[:len(sp.found)+1]
		o := &sp.found[len(sp.found)-1] // filled in place: copying what has just been written stalls the processor
		if o.key, o.rank, o.protein, o.start, o.end = key, rankOf(key), protein, span.Start, span.End; len(sp.found) == len(sp.spare) {
			if err := sp.writeRun(); err != nil {
				return err
			}
		}
	}
	return nil
}
