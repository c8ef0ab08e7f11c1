package digest

import (
	"cmp"
	"context"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

func tableDigest(tools job.Tools, spec Spec, passes []recipe.Pass) (digestFunc, *rows.Writer, error) {
	masses := peptide.MassesOf(spec.Chemistry, spec.MassType)
	digesters := make([]*peptide.Digester, len(passes))
	for i, p := range passes {
		digesters[i] = peptide.NewDigester(p.Kernel, masses)
	}
	load := masses.Survey
	if spec.Limits.ByMass() || spec.Layout.Needs(column.NeedMasses|column.NeedForm) && !spec.CountOnly {
		load = masses.Load
	}
	receiver, err := newReceiver(tools, spec, masses)
	if err != nil {
		return nil, nil, err
	}
	return func(ctx context.Context, out *output.Frames, records []record, part scope) (total peptide.Tally, err error) {
		for _, r := range records {
			load(r.Seq)
			for i := part.firstPass; i < part.endPass; i++ {
				tally, err := digesters[i].Digest(r.Protein, part.from, part.to, receiver.begin(ctx, out, r, &passes[i]))
				if err != nil || ctx.Err() != nil {
					return total, cmp.Or(err, ctx.Err())
				}
				total.Add(tally)
			}
		}
		change, err := receiver.end(ctx, out)
		total.Add(change)
		return total, err
	}, receiver.rows(), nil
}

// receiver takes the peptides of a task.
type receiver interface {
	// begin returns what takes those of one protein and enzyme, or nil if their number is enough.
	begin(ctx context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error
	// end writes what it has held back, and returns what it changed in the tally.
	end(ctx context.Context, out *output.Frames) (peptide.Tally, error)
	// rows returns nil if nothing is written.
	rows() *rows.Writer
}

func newReceiver(tools job.Tools, spec Spec, masses *peptide.Masses) (receiver, error) {
	switch {
	case (len(spec.Scorers) > 0 || spec.Index != nil) && (!spec.CountOnly || spec.filtered()):
		return newScoring(tools, spec)
	case spec.Modified(), spec.Layout.Needs(column.NeedForm) && !spec.CountOnly:
		return newForms(spec, masses)
	case spec.CountOnly:
		return direct{}, nil
	default:
		writer, err := rows.NewWriter(spec.Layout, masses, spec.PKa)
		return direct{writer}, err
	}
}

// direct writes peptides as they come, or with no writer only has them counted.
type direct struct{ writer *rows.Writer }

func (d direct) begin(_ context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error {
	if d.writer == nil {
		return nil
	}
	d.writer.Load(r.Header, r.Seq, p.Name)
	return func(spans []peptide.Span) error { return d.writer.Write(out, spans) }
}

func (d direct) rows() *rows.Writer { return d.writer }

func (direct) end(context.Context, *output.Frames) (peptide.Tally, error) {
	return peptide.Tally{}, nil
}
