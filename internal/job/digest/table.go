package digest

import (
	"cmp"
	"context"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// tableDigester makes the rows of the command digest.
type tableDigester struct {
	passes  []recipe.Pass
	kernels []*peptide.Digester
	// loadMasses readies the kernels' masses for a protein. It sums them only if a limit or a column needs that.
	loadMasses func(seq []byte)
	receiver   receiver
	// writer is nil if the number of rows is enough.
	writer formWriter
}

// formWriter is a rows.Writer or an occurrence.Writer.
type formWriter interface {
	SetFile(name string)
	Load(header, seq []byte, enzyme string)
	WriteForm(out *output.Frames, span peptide.Span, form *column.Form) error
	Flush(out *output.Frames) error
}

// newWriter returns nil if the number of rows is enough. The caller loads each protein into the masses.
func (s Spec) newWriter(masses *peptide.Masses) (formWriter, error) {
	switch {
	case s.CountOnly:
		return nil, nil
	case s.Records != nil:
		return occurrence.NewWriter(*s.Records, s.Recipe, masses), nil
	default:
		return rows.NewWriter(s.Layout, masses, s.PKa)
	}
}

// receiver takes the peptides that the kernels find.
type receiver interface {
	// begin returns what takes those of one protein and pass, or nil if their number is enough.
	begin(ctx context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error
	// end writes what it has held back, and returns what it changed in the tally.
	end(ctx context.Context, out *output.Frames) (peptide.Tally, error)
}

func newTableDigester(tools job.Tools, spec Spec, passes []recipe.Pass) (d *tableDigester, err error) {
	masses := peptide.MassesOf(spec.Chemistry, spec.MassType)
	d = &tableDigester{passes: passes, loadMasses: masses.Survey}
	for _, p := range passes {
		d.kernels = append(d.kernels, peptide.NewDigester(p.Kernel, masses))
	}
	if spec.Limits.ByMass() || spec.rowNeeds()&(column.NeedMasses|column.NeedForm) != 0 {
		d.loadMasses = masses.Load
	}
	if spec.filtered() || (len(spec.Scorers) > 0 || spec.Index != nil) && !spec.CountOnly {
		sifter, err := newSifter(tools, spec, masses)
		if err != nil {
			return nil, err
		}
		d.writer = sifter.writer
		d.receiver = newForms(spec, masses, nil, sifter)
		return d, nil
	}
	d.writer, err = spec.newWriter(masses)
	// Without modifications the form is empty, as a writer takes it to be, unless a column needs its type or its probability.
	if spec.Modified() || spec.Records != nil || spec.rowNeeds()&(column.NeedEnds|column.NeedProbability) != 0 {
		d.receiver = newForms(spec, masses, d.writer, nil)
	} else {
		writer, _ := d.writer.(*rows.Writer)
		d.receiver = direct{writer}
	}
	return d, err
}

func (d *tableDigester) digest(ctx context.Context, out *output.Frames, records []record, within scope) (total peptide.Tally, err error) {
	for _, r := range records {
		d.loadMasses(r.Seq)
		for i := within.FirstPass; i < within.EndPass; i++ {
			tally, err := d.kernels[i].Digest(r.Protein, within.From, within.To, d.receiver.begin(ctx, out, r, &d.passes[i]))
			if err != nil || ctx.Err() != nil {
				return total, cmp.Or(err, ctx.Err())
			}
			total.Add(tally)
		}
	}
	change, err := d.receiver.end(ctx, out)
	total.Add(change)
	return total, err
}

func (d *tableDigester) flush(out *output.Frames) error {
	if d.writer != nil {
		if err := d.writer.Flush(out); err != nil {
			return err
		}
	}
	return out.Flush()
}

// direct is the receiver that writes peptides as they come, or with no writer only has them counted.
type direct struct{ writer *rows.Writer }

func (d direct) begin(_ context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error {
	if d.writer == nil {
		return nil
	}
	d.writer.SetFile(r.File)
	d.writer.Load(r.Header, r.Seq, p.Name)
	return func(spans []peptide.Span) error { return d.writer.Write(out, spans) }
}

func (direct) end(context.Context, *output.Frames) (peptide.Tally, error) {
	return peptide.Tally{}, nil
}
