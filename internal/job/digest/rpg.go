package digest

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rpg"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// RPG is what a digest for "pepfleet rpg" has beyond a Spec.
type RPG struct {
	rpg.Style
	// Concurrent cuts each mix to exhaustion, even a mix of one enzyme.
	Concurrent bool `json:"concurrent,omitempty"`
}

// rpgPass finds sites as RPG does, and leaves the peptides to the kernel.
type rpgPass struct {
	name   string
	cutter peptide.Cutter
	kernel *peptide.Digester

	// With random miscleavage, each side of an anchor is drawn for on its own.
	random peptide.Protease
	sides  []*enzyme.Matcher

	sites           peptide.Sites
	missed, matches []int32
}

func newRPGPass(p recipe.Pass, concurrent bool, masses *peptide.Masses) (*rpgPass, error) {
	first := p.Kernel.Proteases[0]
	r := &rpgPass{name: p.Mix.Join("-", func(e recipe.Enzyme) string { return e.Name }), cutter: first.Cutter, random: first}
	switch {
	case concurrent:
		var all peptide.Exhaustive
		for _, protease := range p.Kernel.Proteases {
			all = append(all, protease.Cutter)
		}
		r.cutter = all
	case first.Miscleavage > 0:
		for _, side := range []enzyme.Side{enzyme.Before, enzyme.After} {
			matcher, err := p.Mix[0].OnSide(side).Compile()
			if err != nil {
				return nil, err
			}
			r.sides = append(r.sides, matcher)
		}
	}
	r.kernel = peptide.NewDigester(peptide.DigestSettings{
		Proteases: []peptide.Protease{{Cutter: &r.sites, Missed: first.Missed}},
		Missed:    first.Missed, Specificity: peptide.Full, LikeRPG: true,
	}, masses)
	return r, nil
}

// cut sets sites, and missed to the anchors at which a draw failed, those at the ends included.
func (r *rpgPass) cut(protein peptide.Protein) {
	r.sites, r.missed = r.sites[:0], r.missed[:0]
	if r.sides == nil {
		r.sites = r.cutter.AppendSites(r.sites, protein.Seq)
		return
	}
	for side, matcher := range r.sides {
		r.matches = matcher.AppendMatches(r.matches[:0], protein.Seq)
		for _, bond := range r.matches {
			if r.random.Fails(protein.Number, 2*bond+int32(side)) {
				r.missed = append(r.missed, bond+int32(enzyme.Side(side).Anchor()))
			} else if bond > 0 && int(bond) < len(protein.Seq) {
				r.sites = append(r.sites, bond)
			}
		}
	}
	slices.Sort(r.missed)
	slices.Sort(r.sites)
	r.sites = slices.Compact(r.sites)
}

// rpgDigester makes the rows of the command rpg.
type rpgDigester struct {
	passes []*rpgPass
	writer *rpg.Writer
}

func newRPGDigester(spec Spec, passes []recipe.Pass) (d rpgDigester, err error) {
	unused := peptide.NewMasses(spec.MassType) // RPG has no limits, and sums masses in its own way.
	d.passes = make([]*rpgPass, len(passes))
	for i, p := range passes {
		if d.passes[i], err = newRPGPass(p, spec.RPG.Concurrent, unused); err != nil {
			return d, err
		}
	}
	d.writer, err = rpg.NewWriter(spec.RPG.Style, spec.MassType, spec.PKa)
	return d, err
}

// digest needs no scope, because a protein is never spread over several tasks.
func (d rpgDigester) digest(_ context.Context, out *output.Frames, records []record, _ scope) (total peptide.Tally, err error) {
	write := func(spans []peptide.Span) error { return d.writer.Write(out, spans) }
	for _, r := range records {
		for _, p := range d.passes {
			p.cut(r.Protein)
			cut := rpg.Digest{Header: r.Header, Seq: r.Seq, Enzyme: p.name, Sites: p.sites, Missed: p.missed}
			if err := d.writer.Begin(out, cut); err != nil {
				return total, err
			}
			tally, err := p.kernel.Digest(r.Protein, 0, len(r.Seq), write)
			if err != nil {
				return total, err
			}
			total.Add(tally)
		}
	}
	return total, nil
}

func (rpgDigester) flush(out *output.Frames) error { return out.Flush() }
