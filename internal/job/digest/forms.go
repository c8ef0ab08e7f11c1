package digest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

var errTooManyToCount = errors.New("there are too many forms to count; lower --max-mods")

// forms is the receiver that turns each peptide into its modified forms, and applies the limits on mass to those.
type forms struct {
	spec   Spec
	masses *peptide.Masses
	// The forms go to the writer or to the sifter, or to neither if their number is enough.
	writer formWriter
	sifter *sifter
	// listed says that each form is made. Otherwise a peptide's forms are only counted.
	listed bool
	// writesOnce says that each peptide goes straight to the writer, as its one form without modifications.
	writesOnce bool
	// passes has what each pass needs for itself, since an enzyme may modify the ends that it makes.
	passes map[*recipe.Pass]*passForms
	known  knownMods
	// needsBonds says that a column or a modification depends on where the enzymes cut.
	needsBonds bool

	// These are of the protein and the pass that were loaded last.
	*passForms
	record record
	bonds  bonds
	form   column.Form
	// probabilities is nil unless a column needs it.
	probabilities *peptide.Probabilities

	// ends are those of the peptide that is being taken.
	ends chem.Ends
	// change corrects the kernel's tally, which has each peptide once.
	change peptide.Tally
	// loadErr keeps the first error of begin, which would be lost if the protein had no peptide.
	loadErr error
}

// passForms makes the forms of one pass.
type passForms struct {
	channels []channel
	// blocker is nil unless modifications stop cuts.
	blocker *recipe.Blocker
}

func newForms(spec Spec, masses *peptide.Masses, writer formWriter, sifter *sifter) *forms {
	isOnCut := func(r chem.Rule) bool { return r.Site.Place == chem.CutNTerm || r.Site.Place == chem.CutCTerm }
	needs := spec.rowNeeds()
	f := &forms{
		spec: spec, masses: masses, writer: writer, sifter: sifter, passes: map[*recipe.Pass]*passForms{},
		known:      newKnownMods(spec.Known),
		listed:     !spec.CountOnly || needs&(column.NeedForm|column.NeedMasses) != 0 || sifter != nil && sifter.sieve.WantsForms(),
		needsBonds: needs&column.NeedEnds != 0 || slices.ContainsFunc(spec.Rules(), isOnCut) || len(spec.Scars()) > 0,
	}
	// Where modifications stop cuts, the forms of one peptide differ in their missed cleavages.
	seesMissed := func(test column.Filter) bool { return test.OnScore() || test.Name == column.Missed }
	f.listed = f.listed || spec.HasBlockingMods() && slices.ContainsFunc(spec.Filters, seesMissed)
	f.writesOnce = writer != nil && !spec.Modified()
	if needs&column.NeedProbability != 0 {
		f.probabilities = new(peptide.Probabilities)
	}
	return f
}

func (f *forms) begin(ctx context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error {
	err := f.load(r, p)
	f.loadErr = cmp.Or(f.loadErr, err)
	return func(spans []peptide.Span) error {
		for i := 0; i < len(spans) && err == nil; i++ {
			err = f.take(ctx, out, spans[i])
		}
		return err
	}
}

func (f *forms) end(ctx context.Context, out *output.Frames) (peptide.Tally, error) {
	change := f.change
	f.change = peptide.Tally{}
	if f.sifter == nil || f.loadErr != nil {
		return change, f.loadErr
	}
	dropped, err := f.sifter.end(ctx, out)
	change.Add(dropped)
	return change, err
}

// load sets the protein and the pass. The caller must have loaded the same protein into masses.
func (f *forms) load(r record, p *recipe.Pass) error {
	if f.passes[p] == nil {
		f.passes[p] = &passForms{channels: newChannels(f.spec.Recipe, p.Mix, f.masses.Residues), blocker: f.spec.NewBlocker(p)}
	}
	f.record, f.passForms = r, f.passes[p]
	if f.blocker != nil {
		f.blocker.Load(r.Protein)
	}
	if f.writer != nil {
		f.writer.SetFile(r.File)
		f.writer.Load(r.Header, r.Seq, p.Name)
	}
	if f.sifter != nil {
		f.sifter.load(r, p.Name)
	}
	if f.needsBonds {
		f.bonds.mark(p, r.Seq)
	}
	if f.probabilities != nil {
		f.probabilities.Load(p.Kernel, r.Seq)
	}
	if f.writesOnce {
		return nil
	}
	known := f.known.of(r)
	for i := range f.channels {
		if err := f.channels[i].load(r.Seq, known); err != nil {
			return f.inProtein(err)
		}
	}
	return nil
}

// inProtein adds the name of the protein to an error, and returns nil for nil.
func (f *forms) inProtein(err error) error {
	if err != nil {
		return fmt.Errorf("in %.80s: %w", fasta.Name(f.record.Header), err)
	}
	return nil
}

// findEnds sets what the termini of a peptide are, and the type of its forms by that.
// It fills the fields in place, because copying what has just been written stalls the processor.
func (f *forms) findEnds(span peptide.Span) {
	seq, ends := f.record.Seq, &f.ends
	*ends = chem.Ends{}
	ends.ProteinN = peptide.Flank(seq, span.Start-1) == '-' || span.Start == 1 && f.spec.ClipMet && seq[0] == 'M'
	ends.ProteinC = peptide.Flank(seq, span.End) == '-'
	if f.needsBonds {
		n, c := f.bonds.marks[span.Start], f.bonds.marks[span.End]
		ends.CutN, ends.CutC = n.cut, c.cut
		f.form.Type = peptide.TypeName(n.fits || ends.ProteinN, c.fits || ends.ProteinC)
	}
	if len(f.bonds.scars) > 0 {
		ends.ScarN, ends.ScarC = f.bonds.scars[span.Start].n, f.bonds.scars[span.End].c
	}
}

// findProbability sets that of a peptide's forms, if a column needs it.
func (f *forms) findProbability(span peptide.Span) {
	if f.probabilities != nil {
		f.form.Probability = f.probabilities.Of(span.Start, span.End)
	}
}

// take writes or counts the forms of a peptide, which the kernel has counted once.
func (f *forms) take(ctx context.Context, out *output.Frames, span peptide.Span) error {
	f.findEnds(span)
	if f.writesOnce {
		f.findProbability(span)
		return f.writer.WriteForm(out, span, &f.form)
	}
	f.uncount(span)
	for i := range f.channels {
		c := &f.channels[i]
		if err := c.begin(span.Start, span.End, &f.ends); err != nil {
			return f.inProtein(err)
		}
		var err error
		if f.listed {
			err = f.list(ctx, out, span, c)
		} else {
			err = f.count(ctx, out, span, c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// list makes the forms of the peptide that the channel has begun.
func (f *forms) list(ctx context.Context, out *output.Frames, span peptide.Span, c *channel) (err error) {
	if err := c.placer.CheckListable(); err != nil {
		return f.inProtein(fmt.Errorf("residues %d to %d: %w", span.Start+1, span.End, err))
	}
	f.findProbability(span)
	f.form.Channel = c.name
	for more := true; more && err == nil; more = c.placer.Next() {
		f.form.Mods, f.form.Delta = c.placer.Form, c.placer.Delta
		if c.isotopes != nil {
			f.form.Mods, f.form.Delta = c.formWithIsotopes()
		}
		made := true
		if f.blocker != nil {
			span.Missed, made = f.blocker.Judge(span, f.form.Mods, f.ends)
		}
		switch {
		case !made || !f.admit(span, f.form.Delta, 1):
		case f.sifter != nil:
			err = f.sifter.add(ctx, out, span, &f.form, 1)
		case f.writer != nil:
			err = f.writer.WriteForm(out, span, &f.form)
		}
	}
	return err
}

// count counts the forms of the peptide that the channel has begun, without making them.
func (f *forms) count(ctx context.Context, out *output.Frames, span peptide.Span, c *channel) error {
	labels, labelDelta := c.isotopeForm()
	// Forms must be told apart by their mass only where a limit lies between the lightest and the heaviest.
	byDelta := false
	if f.spec.Limits.ByMass() {
		least, most := c.placer.DeltaBounds()
		byDelta = f.weigh(span, least+labelDelta) != f.weigh(span, most+labelDelta)
	}
	before := f.change.Peptides
	admit := func(delta chem.Mass, n int64) { f.admit(span, delta+labelDelta, n) }
	var counted bool
	if f.blocker != nil {
		counted = f.blocker.Count(c.placer, span, labels, f.ends, byDelta, admit)
	} else {
		counted = c.placer.Count(byDelta, admit)
	}
	if f.change.Peptides >= peptide.TooManyPeptides {
		return errTooManyToCount
	}
	if !counted {
		return f.inProtein(fmt.Errorf("residues %d to %d have too many forms to count; lower --max-mods", span.Start+1, span.End))
	}
	if admitted := f.change.Peptides - before; f.sifter != nil && admitted > 0 {
		return f.sifter.add(ctx, out, span, &f.form, admitted)
	}
	return nil
}

// uncount takes a peptide out of the tally.
func (f *forms) uncount(span peptide.Span) {
	f.change.Peptides--
	if !f.masses.Known(span.Start, span.End) {
		f.change.Massless--
	}
}

// weight says where a mass lies, compared with the limits.
type weight uint8

const (
	tooLight weight = iota
	withinLimits
	tooHeavy
)

// weigh compares a form with the limits on mass, of which there must be one.
func (f *forms) weigh(span peptide.Span, delta chem.Mass) weight {
	unmodified, _ := f.masses.Of(span.Start, span.End)
	switch mass, hasMass := unmodified.Plus(delta); {
	case !hasMass || mass < f.spec.Limits.MinMass:
		return tooLight
	case f.spec.Limits.MaxMass != 0 && mass > f.spec.Limits.MaxMass:
		return tooHeavy
	default:
		return withinLimits
	}
}

// admit counts n forms of one mass, and reports whether they are within the limits.
func (f *forms) admit(span peptide.Span, delta chem.Mass, n int64) bool {
	if f.spec.Limits.ByMass() {
		switch f.weigh(span, delta) {
		case tooLight:
			f.change.TooLight += n
			return false
		case tooHeavy:
			f.change.TooHeavy += n
			return false
		}
	}
	f.change.Peptides += n
	if !f.masses.Known(span.Start, span.End) {
		f.change.Massless += n
	}
	return true
}
