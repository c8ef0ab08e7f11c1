package digest

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// forms turns each peptide into its modified forms, and applies the limits on mass to those.
type forms struct {
	spec   Spec
	masses *peptide.Masses
	// writer is nil if the number of forms is enough.
	writer  *rows.Writer
	placers map[*recipe.Pass]*chem.Placer
	// judgesEnds says that it matters where the enzymes cut.
	judgesEnds bool

	record record
	placer *chem.Placer
	bonds  bonds
	form   column.Form
	change peptide.Tally
	// failure outlasts a protein that has no peptide to fail on.
	failure error
}

func newForms(spec Spec, masses *peptide.Masses) (f *forms, err error) {
	f = &forms{spec: spec, masses: masses, placers: map[*recipe.Pass]*chem.Placer{}}
	f.judgesEnds = spec.Layout.Needs(column.NeedEnds) || slices.ContainsFunc(spec.Rules(), func(r chem.Rule) bool {
		return r.Site.Place == chem.CutNTerm || r.Site.Place == chem.CutCTerm
	})
	if !spec.CountOnly {
		f.writer, err = rows.NewWriter(spec.Layout, masses, spec.PKa)
	}
	return f, err
}

func (f *forms) begin(_ context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error {
	err := f.load(r, p)
	f.failure = cmp.Or(f.failure, err)
	return func(spans []peptide.Span) error {
		for i := 0; i < len(spans) && err == nil; i++ {
			err = f.take(out, spans[i], nil)
		}
		return err
	}
}

func (f *forms) end(context.Context, *output.Frames) (change peptide.Tally, _ error) {
	change, f.change = f.change, peptide.Tally{}
	return change, f.failure
}

func (f *forms) rows() *rows.Writer { return f.writer }

// load sets the protein, which masses must have too.
func (f *forms) load(r record, p *recipe.Pass) error {
	if f.placers[p] == nil {
		f.placers[p] = chem.NewPlacer(f.spec.SchemeOf(p.Mix), f.masses.Residues, f.spec.MassType)
	}
	if f.record, f.placer = r, f.placers[p]; f.writer != nil {
		f.writer.Load(r.Header, r.Seq, p.Name)
	}
	if f.judgesEnds {
		f.bonds.mark(p, r.Seq)
	}
	return f.blame(f.placer.Load(r.Seq, f.spec.knownOf(r)))
}

func (f *forms) blame(err error) error {
	if err != nil {
		return fmt.Errorf("in %.80s: %w", fasta.Name(f.record.Header), err)
	}
	return nil
}

func (f *forms) ends(span peptide.Span) chem.Ends {
	seq := f.record.Seq
	ends := chem.Ends{
		ProteinN: peptide.Flank(seq, span.Start-1) == '-' || span.Start == 1 && f.spec.ClipMet && seq[0] == 'M',
		ProteinC: peptide.Flank(seq, span.End) == '-',
	}
	if f.judgesEnds {
		n, c := f.bonds.marks[span.Start], f.bonds.marks[span.End]
		ends.CutN, ends.CutC = n.cut, c.cut
		f.form.Type = peptide.TypeName(n.fits || ends.ProteinN, c.fits || ends.ProteinC)
	}
	return ends
}

// take writes or counts the forms of a peptide, which the kernel has counted once.
func (f *forms) take(out *output.Frames, span peptide.Span, scores []float64) error {
	p := f.placer
	if err := p.Begin(span.Start, span.End, f.ends(span)); err != nil {
		return f.blame(err)
	}
	f.uncount(span)
	if f.writer == nil {
		if !p.Count(f.spec.Limits.ByMass(), func(delta chem.Mass, n int64) { f.admit(span, delta, n) }) {
			return f.blame(fmt.Errorf("residues %d to %d have too many forms to count; lower --max-mods", span.Start+1, span.End))
		}
		return nil
	}
	if err := p.CheckListable(); err != nil {
		return f.blame(fmt.Errorf("residues %d to %d: %w", span.Start+1, span.End, err))
	}
	for more := true; more; more = p.Next() {
		if f.admit(span, p.Delta, 1) {
			f.form.Mods, f.form.Delta, f.form.Scores = p.Form, p.Delta, scores
			if err := f.writer.WriteForm(out, span, &f.form); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *forms) uncount(span peptide.Span) {
	f.change.Peptides--
	if !f.masses.Known(span.Start, span.End) {
		f.change.Massless--
	}
}

// admit counts some forms of one mass, and reports whether they are within the limits.
func (f *forms) admit(span peptide.Span, delta chem.Mass, n int64) bool {
	if limits := &f.spec.Limits; limits.ByMass() {
		plain, _ := f.masses.Of(span.Start, span.End)
		switch mass, left := plain.Plus(delta); {
		case !left || mass < limits.MinMass:
			f.change.TooLight += n
			return false
		case limits.MaxMass != 0 && mass > limits.MaxMass:
			f.change.TooHeavy += n
			return false
		}
	}
	if f.change.Peptides += n; !f.masses.Known(span.Start, span.End) {
		f.change.Massless += n
	}
	return true
}
