package index

import (
	"bytes"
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

// spillDetails is what a task of the first stage reports.
type spillDetails struct {
	// Tally counts every occurrence of a peptide.
	Tally peptide.Tally `json:"tally"`
	Runs  []marks       `json:"runs"`
}

// spill digests the packed proteins of a proteinBatch, and writes their peptides as sorted runs.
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
	if sp.records, err = proteome.Unpack(sp.records[:0], input); err != nil {
		return 0, nil, err
	}
	room := rooms.take(s.Sizes.RunPeptides * occurrenceBytes)
	defer rooms.put(room)
	n := s.Sizes.RunPeptides
	sp.found, sp.spare = room.occurrences[:0:n], room.occurrences[n:2*n]
	nameOf := func(i int) string { return sp.records[i].Brief() }
	digestOne := func(i int) error { return sp.digest(ctx, sp.records[i:i+1], io.Discard) }
	if err := job.FindCulprit(out, len(sp.records), nameOf, digestOne); err != nil {
		return 0, nil, err
	}
	if err := sp.digest(ctx, sp.records, w); err != nil {
		return 0, nil, err
	}
	defer s.idle.Put(sp)
	details, err = json.Marshal(spillDetails{sp.tally, sp.out.runs})
	return sp.tally.Peptides, details, err
}

// spiller is the memory for one task at a time.
type spiller struct {
	*spec
	passes    []recipe.Pass
	digesters []*peptide.Digester
	scale     *peptide.ModifiedMasses
	compare   func(a, b []byte) int

	records    []proteome.Record
	substrates []recipe.Substrate
	proteins   []spilledProtein
	// names has those of the proteins side by side, so that they stay in the processor's cache.
	names []byte
	// found has the peptides that wait to be written, and spare is the room to sort them.
	found, spare []occurrence
	tally        peptide.Tally
	out          runWriter

	record    record
	joined    []byte
	spellings [][]byte
	// prefetched keeps the compiler from dropping the reads in prefetch.
	prefetched byte
}

// spilledProtein is what a run needs of a record. It takes less of the processor's cache than that.
type spilledProtein struct {
	name, seq []byte
	number    uint64
}

func (s *stage) newSpiller() (sp *spiller, err error) {
	sp = &spiller{
		spec:    &s.spec,
		scale:   s.Settings.NewScale(),
		compare: s.Settings.Compare(),
	}
	sp.passes, err = s.Settings.Compile(plugin.Cutters(s.tools.Plugins))
	for _, pass := range sp.passes {
		sp.digesters = append(sp.digesters, peptide.NewDigester(pass.Kernel, sp.scale.Masses))
	}
	return sp, err
}

func (sp *spiller) digest(ctx context.Context, records []proteome.Record, w io.Writer) error {
	sp.out = runWriter{w: w, markBytes: sp.Sizes.MarkBytes, buffer: sp.out.buffer}
	sp.tally = peptide.Tally{}
	sp.proteins, sp.names = sp.proteins[:0], sp.names[:0]
	sp.substrates = sp.substrates[:0]
	for _, r := range records {
		name, header, _ := bytes.Cut(r.Header, []byte{'\n'})
		sp.substrates = append(sp.substrates, recipe.Substrate{Header: header, Seq: r.Seq})
		sp.names = append(sp.names, name...)
		sp.proteins = append(sp.proteins, spilledProtein{sp.names[len(sp.names)-len(name):], r.Seq, r.Number})
	}
	for i := range sp.passes {
		if err := sp.passes[i].Prepare(ctx, sp.substrates); err != nil {
			return err
		}
	}
	for i, p := range sp.proteins {
		sp.scale.Load(p.seq)
		for _, digester := range sp.digesters {
			tally, err := digester.Digest(peptide.Protein{Seq: p.seq, Number: p.number}, 0, len(p.seq),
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
	seq := sp.proteins[protein].seq
	limits := &sp.Settings.Limits
	for _, span := range spans {
		mass, hasMass := sp.scale.Of(span.Start, span.End)
		// The digester knows no modifications, so the limits on mass are applied here.
		if limits.ByMass() && !limits.Admits(int(span.End-span.Start), mass, hasMass) {
			sp.tally.Peptides--
			if mass < limits.MinMass {
				sp.tally.TooLight++
			} else {
				sp.tally.TooHeavy++
			}
			continue
		}
		key := pepindex.KeyOf(seq[span.Start:span.End], mass, hasMass)
		// The occurrence is filled in place, because copying what has just been written stalls the processor.
		sp.found = sp.found[:len(sp.found)+1]
		o := &sp.found[len(sp.found)-1]
		o.key, o.rank = key, rankOf(key)
		o.protein, o.start, o.end = protein, span.Start, span.End
		if len(sp.found) == len(sp.spare) {
			if err := sp.writeRun(); err != nil {
				return err
			}
		}
	}
	return nil
}
