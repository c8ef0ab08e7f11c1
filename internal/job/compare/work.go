package compare

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/worker"
)

// batchResidues are cut in one call, if the enzyme is a plugin.
const batchResidues = 1 << 17

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(s spec) (job.Handler[task, struct{}], error) {
		proteome := comparison.NewProteome(s.Data)
		if slices.ContainsFunc(s.Mapped, func(i int) bool { return !within(i, 0, proteome.Len()-1) }) {
			return nil, errors.New("the job maps a protein that it does not have")
		}
		if err := s.Sweep.Validate(); err != nil {
			return nil, err
		}
		h := &handler{
			counters: new(sync.Pool),
			recipe:   s.Recipe,
			scoring:  s.Scoring,
			plugins:  tools.Plugins,
			cutters:  plugin.Cutters(tools.Plugins),
			proteome: proteome,
			headers:  s.Headers,
			spelling: proteome,
			layout:   comparison.NewMapLayout(proteome, s.Mapped),
			digests:  newSharedDigests(heldShares),
		}
		if s.ILEqual {
			h.spelling = proteome.Folded()
		}
		return func(ctx context.Context, t task, out *worker.Output) (struct{}, error) {
			return struct{}{}, h.at(s.Sweep, t.Point).run(ctx, t, out)
		}, nil
	})
}

// handler is what the slots of a worker share for one job.
type handler struct {
	recipe   recipe.Recipe
	scoring  scoring.Settings
	plugins  *plugin.Host
	cutters  recipe.Cutters
	proteome comparison.Proteome
	headers  []string
	// spelling is the proteome as peptides are compared, which may be with I for L.
	spelling comparison.Proteome
	layout   comparison.MapLayout
	// counters has those that are idle.
	counters *sync.Pool
	digests  *sharedDigests
}

// at returns a handler whose plugins have the options of a sweep's point.
func (h *handler) at(axes sweep.Sweep, point int) *handler {
	grid := Grid{Recipe: h.recipe, Scoring: h.scoring, Sweep: axes}.At(point)
	swept := *h
	swept.recipe = grid.Recipe
	swept.scoring = grid.Scoring
	return &swept
}

func (h *handler) run(ctx context.Context, t task, out *worker.Output) error {
	if !t.fits(len(h.recipe.Mixes), h.proteome.Len()) {
		return errors.New("the task does not belong to its job")
	}
	if t.Cover == nil {
		return h.sendCounts(ctx, t, out)
	}
	// Only coverage tasks look for a protein that kills workers: they come first, and meet every protein with every enzyme.
	if err := h.findCulprit(ctx, t, out); err != nil {
		return err
	}
	return h.sendCoverage(ctx, t, out)
}

func (h *handler) findCulprit(ctx context.Context, t task, out *worker.Output) error {
	return job.FindCulprit(out, len(t.Names), func(i int) string { return t.Names[i] }, func(i int) error {
		alone := comparison.Range{First: t.Cover.First + i, End: t.Cover.First + i + 1}
		for enzyme := range h.recipe.Mixes {
			if err := h.digest(ctx, enzyme, t.Settings, alone, func(int, []peptide.Span) {}); err != nil {
				return err
			}
		}
		return nil
	})
}

// sendCoverage sends what planner.addCoverage reads.
func (h *handler) sendCoverage(ctx context.Context, t task, sink output.Sink) error {
	out := &encoder{frames: output.Frames{Sink: sink}}
	// covered has, for each setting, the residues that each enzyme covers.
	covered := make([][]comparison.Bits, len(t.Settings))
	for enzyme := range h.recipe.Mixes {
		cover := comparison.NewCover(h.proteome, *t.Cover, t.Settings)
		if err := h.digest(ctx, enzyme, t.Settings, *t.Cover, cover.Add); err != nil {
			return err
		}
		put(out, cover.Occurrences)
		for s := range t.Settings {
			put(out, cover.Counts[s]...)
			covered[s] = append(covered[s], cover.Residues[s])
		}
	}
	for _, byEnzyme := range covered {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		put(out, comparison.Unions(byEnzyme)...)
	}
	return out.finish()
}

func (h *handler) sendCounts(ctx context.Context, t task, sink output.Sink) error {
	bySetting, err := h.count(ctx, t)
	if err != nil {
		return err
	}
	out := &encoder{frames: output.Frames{Sink: sink}}
	for _, counts := range bySetting {
		out.putCounts(counts)
	}
	return out.finish()
}

// count gives back what it has borrowed before anything is sent, because a send may wait for a task that waits for that.
func (h *handler) count(ctx context.Context, t task) ([]comparison.PeptideCounts, error) {
	counter, ok := h.counters.Get().(*comparison.Counter)
	if !ok {
		counter = comparison.NewCounter(h.spelling, h.layout, t.Room)
	}
	defer h.counters.Put(counter)
	counter.Begin(t.Settings)
	var err error
	if t.Shares == 1 {
		err = h.digest(ctx, t.Enzyme, t.Settings, comparison.Range{End: h.proteome.Len()}, counter.Add)
	} else {
		err = h.countShares(ctx, t, counter)
	}
	if err != nil {
		return nil, err
	}
	return counter.Finish(), nil
}

// countShares takes the task's shares from the digest that it has in common with the enzyme's other tasks.
func (h *handler) countShares(ctx context.Context, t task, counter *comparison.Counter) error {
	all := comparison.Range{End: h.proteome.Len()}
	// A block has about as many peptides as a share, at most.
	parts := h.proteome.Divide(all, min(taskResidues, h.proteome.Size(all)/t.Shares))
	key := digestKey{point: t.Point, enzyme: t.Enzyme, shares: t.Shares, widest: comparison.Widest(t.Settings)}
	shared, release, err := h.digests.borrow(ctx, key, parts)
	if err != nil {
		return err
	}
	defer release()
	packer := comparison.NewPacker(h.spelling, t.Shares)
	err = shared.complete(func(proteins comparison.Range) (comparison.Packed, error) {
		packer.Begin(proteins)
		err := h.digest(ctx, t.Enzyme, t.Settings, proteins, packer.Add)
		return packer.Finish(), err
	})
	if err != nil {
		return err
	}
	for share := t.FirstShare; share < t.EndShare && ctx.Err() == nil; share++ {
		for i := range shared.blocks {
			counter.AddShare(shared.blocks[i].packed, share)
		}
		counter.EndShare()
	}
	return ctx.Err()
}

// widestRecipe returns the recipe in which one enzyme gives the peptides of all the settings.
func widestRecipe(r recipe.Recipe, enzyme int, settings []comparison.Setting) recipe.Recipe {
	widest := comparison.Widest(settings)
	r.Mixes = r.Mixes[enzyme : enzyme+1]
	r.Missed = widest.Missed
	r.Limits.MinLength, r.Limits.MaxLength = widest.MinLength, widest.MaxLength
	return r.WithEnzymes(func(e *recipe.Enzyme) { e.Missed = peptide.Unlimited })
}

// digest gives take the peptides of some proteins that any of the settings admits.
func (h *handler) digest(
	ctx context.Context, enzyme int, settings []comparison.Setting, proteins comparison.Range, take func(int, []peptide.Span),
) error {
	passes, err := widestRecipe(h.recipe, enzyme, settings).Compile(h.cutters)
	if err != nil {
		return err
	}
	pass := &passes[0]
	// No setting's missed cleavages limit an unspecific digest.
	if pass.Kernel.Specificity == peptide.None {
		take = withoutMissed(take)
	}
	if len(h.scoring.Filters) == 0 {
		return h.digestEach(ctx, pass, proteins, func(protein int, _ recipe.Substrate) func([]peptide.Span) error {
			return func(spans []peptide.Span) error {
				take(protein, spans)
				return ctx.Err()
			}
		})
	}
	filter, err := h.newFilter(take)
	if err != nil {
		return err
	}
	err = h.digestEach(ctx, pass, proteins, func(protein int, substrate recipe.Substrate) func([]peptide.Span) error {
		filter.load(protein, substrate, pass.Name)
		return func(spans []peptide.Span) error { return cmp.Or(filter.add(ctx, spans), ctx.Err()) }
	})
	if err != nil {
		return err
	}
	return filter.sieve.Flush(ctx)
}

func withoutMissed(take func(int, []peptide.Span)) func(int, []peptide.Span) {
	return func(protein int, spans []peptide.Span) {
		for i := range spans {
			spans[i].Missed = 0
		}
		take(protein, spans)
	}
}

// digestEach digests some proteins. begin returns what takes the peptides of one.
func (h *handler) digestEach(
	ctx context.Context, pass *recipe.Pass, proteins comparison.Range, begin func(int, recipe.Substrate) func([]peptide.Span) error,
) error {
	masses := peptide.NewMasses(h.recipe.MassType)
	digester := peptide.NewDigester(pass.Kernel, masses)
	var substrates []recipe.Substrate
	for _, batch := range h.proteome.Divide(proteins, batchResidues) {
		substrates = substrates[:0]
		for i := batch.First; i < batch.End; i++ {
			substrates = append(substrates, h.substrate(i))
		}
		if err := pass.Prepare(ctx, substrates); err != nil {
			return err
		}
		for i, s := range substrates {
			if pass.Kernel.Limits.ByMass() {
				masses.Load(s.Seq)
			}
			if _, err := digester.Digest(peptide.Protein{Seq: s.Seq}, 0, len(s.Seq), begin(batch.First+i, s)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (h *handler) substrate(protein int) recipe.Substrate {
	s := recipe.Substrate{Seq: h.proteome.Seq(protein)}
	if protein < len(h.headers) {
		s.Header = []byte(h.headers[protein])
	}
	return s
}
