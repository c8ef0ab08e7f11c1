package index

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/proteins"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// spilled is what a task of the first stage reports.
type spilled struct {
	// Tally counts every occurrence of a peptide.
	Tally peptide.Tally `json:"tally"`
	Runs  []marks       `json:"runs"`
}

// spill digests packed proteins, whose headers are their names as rows list them.
func (s *stage) spill(ctx context.Context, input []byte, w io.Writer) (rows int64, details json.RawMessage, err error) {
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
	sp.out = runWriter{w: w, markBytes: s.Sizes.MarkBytes, buffer: sp.out.buffer}
	if err := sp.digest(ctx, input); err != nil {
		return 0, nil, err
	}
	defer s.idle.Put(sp)
	details, err = json.Marshal(spilled{sp.tally, sp.out.runs})
	return sp.tally.Peptides, details, err
}

// spiller is the memory for one task at a time.
type spiller struct {
	*spec
	passes    []digest.Pass
	digesters []*peptide.Digester
	scale     *peptide.Scale
	compare   func(a, b []byte) int

	names, sequences [][]byte
	numbers          []uint64
	found, spare     []occurrence
	tally            peptide.Tally
	out              runWriter

	joined    []byte
	spellings [][]byte
	// warmth keeps the compiler from dropping warm.
	warmth byte
}

func (s *stage) newSpiller() (sp *spiller, err error) {
	sp = &spiller{spec: &s.spec, scale: s.Settings.NewScale(), compare: s.Settings.Compare()}
	sp.passes, err = digestOf(s.Settings).Passes(s.tools.Plugins)
	for _, pass := range sp.passes {
		sp.digesters = append(sp.digesters, peptide.NewDigester(pass.Recipe, sp.scale.Masses))
	}
	sp.found, sp.spare = make([]occurrence, 0, s.Sizes.RunPeptides), make([]occurrence, s.Sizes.RunPeptides)
	return sp, err
}

func (sp *spiller) load(ctx context.Context, input []byte) error {
	sp.names, sp.sequences, sp.numbers, sp.tally = sp.names[:0], sp.sequences[:0], sp.numbers[:0], peptide.Tally{}
	err := proteins.Unpack(input, "", func(r proteins.Record) error {
		sp.names, sp.sequences, sp.numbers = append(sp.names, r.Header), append(sp.sequences, r.Seq), append(sp.numbers, r.Number)
		return nil
	})
	for _, pass := range sp.passes {
		for _, cutter := range pass.Cutters {
			if err == nil {
				err = cutter.Prepare(ctx, sp.sequences)
			}
		}
	}
	return err
}

func (sp *spiller) digest(ctx context.Context, input []byte) error {
	if err := sp.load(ctx, input); err != nil {
		return err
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
		if sp.found = append(sp.found, occurrence{key, rankOf(key), protein, span.Start, span.End}); len(sp.found) == len(sp.spare) {
			if err := sp.writeRun(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (sp *spiller) sequence(o occurrence) []byte { return sp.sequences[o.protein][o.start:o.end] }

func (sp *spiller) comparePeptides(a, b occurrence) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	return sp.compare(sp.sequence(a), sp.sequence(b))
}

// writeRun sorts what has been found, and writes a record for each peptide.
func (sp *spiller) writeRun() error {
	const warmed = 64
	sorted := sortByRank(sp.found, sp.spare[:len(sp.found)])
	sp.found = sp.found[:0]
	for from, warm := 0, 0; from < len(sorted); {
		if from >= warm {
			warm = min(from+warmed, len(sorted))
			sp.warm(sorted[from:warm])
		}
		to := from + 1
		for to < len(sorted) && sorted[to].rank == sorted[from].rank {
			to++
		}
		if err := sp.writeRank(sorted[from:to]); err != nil {
			return err
		}
		from = to
	}
	return sp.out.endRun()
}

// warm has the processor fetch the text of many peptides at once, rather than wait for each in turn.
func (sp *spiller) warm(next []occurrence) {
	var sum byte
	for _, o := range next {
		seq := sp.sequences[o.protein]
		sum += seq[o.start] + seq[o.end-1] + seq[0] // the name lies just before
	}
	sp.warmth = sum
}

func (sp *spiller) writeRank(rank []occurrence) error {
	if len(rank) > 1 {
		slices.SortFunc(rank, func(a, b occurrence) int {
			return cmp.Or(sp.comparePeptides(a, b), cmp.Compare(a.protein, b.protein))
		})
	}
	for rest := rank; len(rest) > 0; {
		n := 1
		for n < len(rest) && sp.comparePeptides(rest[0], rest[n]) == 0 {
			n++
		}
		if err := sp.writeRecord(rest[:n]); err != nil {
			return err
		}
		rest = rest[n:]
	}
	return nil
}

// writeRecord takes the occurrences of one peptide, by protein.
func (sp *spiller) writeRecord(same []occurrence) error {
	first := same[0]
	r := record{first: sp.numbers[first.protein], last: sp.numbers[same[len(same)-1].protein]}
	r.Key, r.Sequence, r.Proteins, r.Count = first.key, sp.sequence(first), sp.names[first.protein], 1
	if len(same) > 1 {
		sp.joined, sp.spellings = append(sp.joined[:0], r.Proteins...), append(sp.spellings[:0], r.Sequence)
		for i, o := range same[1:] {
			if o.protein != same[i].protein {
				sp.joined = append(append(sp.joined, pepindex.Separator), sp.names[o.protein]...)
				r.Count++
			}
			if sp.Settings.ILEqual && string(sp.sequence(o)) != string(r.Sequence) {
				sp.spellings = append(sp.spellings, sp.sequence(o))
			}
		}
		r.Proteins = sp.joined
		setSpellings(&r.Row, sp.spellings)
	}
	return sp.out.write(&r)
}
