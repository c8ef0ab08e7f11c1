package compare

import (
	"cmp"
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/worker"
)

// batchResidues are cut in one call, if the enzyme is a plugin.
const batchResidues = 1 << 17

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return worker.Kind{Name: kindName, Open: func(encoded []byte) (worker.Handler, error) {
		w, err := open(tools.Plugins, encoded)
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			if out.Suspect() {
				if err := w.rehearse(ctx, input, out); err != nil {
					return nil, err
				}
			}
			return nil, w.run(ctx, input, out)
		}, err
	}}
}

// work is what the slots of a worker share for one job.
type work struct {
	spec
	host     *plugin.Host
	spelling comparison.Proteome
	atlas    comparison.MapLayout
	counters sync.Pool
	spare    *semaphore.Weighted
}

func open(host *plugin.Host, encoded []byte) (*work, error) {
	s, err := decodeSpec(encoded)
	if err != nil {
		return nil, err
	}
	w := &work{spec: s, host: host, spelling: s.proteome, atlas: comparison.NewMapLayout(s.proteome, s.Mapped), spare: semaphore.NewWeighted(sparePeptides)}
	if s.ILEqual {
		w.spelling = s.proteome.Folded()
	}
	return w, nil
}

func (w *work) run(ctx context.Context, input []byte, sink output.Sink) error {
	t, err := w.decodeTask(input)
	if err != nil {
		return err
	}
	out := &encoder{Frames: output.Frames{Sink: sink}}
	if t.Cover != nil {
		err = w.cover(ctx, t, out)
	} else {
		err = w.count(ctx, t, out)
	}
	if err = cmp.Or(err, out.err); err != nil {
		return err
	}
	return out.Flush()
}

// rehearse is for covers alone, which come first and meet every protein with every enzyme.
func (w *work) rehearse(ctx context.Context, input []byte, out *worker.Output) error {
	t, err := w.decodeTask(input)
	if err != nil || t.Cover == nil {
		return err
	}
	return job.FindCulprit(out, len(t.Names), func(i int) string { return t.Names[i] }, func(i int) (err error) {
		alone := comparison.Range{First: t.Cover.First + i, End: t.Cover.First + i + 1}
		for enzyme := 0; enzyme < len(w.Digest.Mixes) && err == nil; enzyme++ {
			err = w.digest(ctx, enzyme, t.Settings, alone, func(int, []peptide.Span) {})
		}
		return err
	})
}

func (w *work) cover(ctx context.Context, t task, out *encoder) error {
	residues := make([][]comparison.Bits, len(t.Settings))
	for enzyme := range w.Digest.Mixes {
		cover := comparison.NewCover(w.proteome, *t.Cover, t.Settings)
		if err := w.digest(ctx, enzyme, t.Settings, *t.Cover, cover.Add); err != nil {
			return err
		}
		put(out, cover.Occurrences)
		for s := range t.Settings {
			put(out, cover.Counts[s]...)
			residues[s] = append(residues[s], cover.Residues[s])
		}
	}
	for s := 0; s < len(residues) && ctx.Err() == nil; s++ {
		put(out, comparison.Unions(residues[s])...)
	}
	return ctx.Err()
}

func (w *work) count(ctx context.Context, t task, out *encoder) error {
	censuses, err := w.takeCensus(ctx, t)
	for _, census := range censuses {
		out.census(census)
	}
	return err
}

// takeCensus gives its counter back before anything is sent: a send may wait for a task that waits for the counter.
func (w *work) takeCensus(ctx context.Context, t task) ([]comparison.PeptideCounts, error) {
	counter, release, err := w.counter(ctx, t.Room)
	if err != nil {
		return nil, err
	}
	defer release()
	counter.Begin(t.Settings, t.Partition)
	if err := w.digest(ctx, t.Enzyme, t.Settings, comparison.Range{End: w.proteome.Len()}, counter.Add); err != nil {
		return nil, err
	}
	return counter.Finish(), nil
}

// counter lends one with so much room. A large one waits for its turn, which keeps memory from growing with the cores.
func (w *work) counter(ctx context.Context, room int) (c *comparison.Counter, release func(), err error) {
	if excess := int64(room - taskPeptides); excess > 0 {
		if err := w.spare.Acquire(ctx, excess); err != nil {
			return nil, nil, err
		}
		runtime.GC() // for the memory of the one before
		return comparison.NewCounter(w.spelling, w.atlas, room), func() { w.spare.Release(excess) }, nil
	}
	c, ok := w.counters.Get().(*comparison.Counter)
	if !ok {
		c = comparison.NewCounter(w.spelling, w.atlas, room)
	}
	return c, func() { w.counters.Put(c) }, nil
}

// digest gives take the peptides that any of the settings admits.
func (w *work) digest(ctx context.Context, enzyme int, settings []comparison.Setting, proteins comparison.Range, take func(int, []peptide.Span)) error {
	pass, err := w.pass(w.host, enzyme, settings)
	if err != nil {
		return err
	}
	masses := peptide.NewMasses(w.Digest.MassType)
	digester := peptide.NewDigester(pass.Kernel, masses)
	var protein int
	yield := func(spans []peptide.Span) error {
		if pass.Kernel.Specificity == peptide.None { // missed cleavages do not limit it
			for i := range spans {
				spans[i].Missed = 0
			}
		}
		take(protein, spans)
		return ctx.Err()
	}
	var seqs [][]byte
	for _, batch := range w.proteome.Divide(proteins, batchResidues) {
		seqs = seqs[:0]
		for i := batch.First; i < batch.End; i++ {
			seqs = append(seqs, w.proteome.Seq(i))
		}
		if err := pass.Prepare(ctx, seqs); err != nil {
			return err
		}
		for i, seq := range seqs {
			if protein = batch.First + i; pass.Kernel.Limits.ByMass() {
				masses.Load(seq)
			}
			if _, err := digester.Digest(peptide.Protein{Seq: seq}, 0, len(seq), yield); err != nil {
				return err
			}
		}
	}
	return nil
}
