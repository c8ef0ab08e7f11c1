package searchdb

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// maker makes and writes the proteins that are added.
type maker struct {
	Settings
	out      *fasta.Writer
	pass     recipe.Pass
	masses   *peptide.Masses
	digester *peptide.Digester
	sites    decoy.SiteResidues
	// targets has the peptides that a search takes for targets.
	targets *decoy.PeptideSet
}

func newMaker(ctx context.Context, cutters recipe.Cutters, s Settings, targets []protein, out *fasta.Writer) (*maker, error) {
	passes, err := recipe.Of(s.Enzyme, s.Missed).Compile(cutters)
	if err != nil {
		return nil, err
	}
	m := &maker{Settings: s, out: out, pass: passes[0], targets: decoy.NewPeptideSet()}
	m.masses = peptide.NewMasses(peptide.Monoisotopic)
	m.digester = peptide.NewDigester(m.pass.Kernel, m.masses)
	if err := m.findSiteResidues(ctx); err != nil {
		return nil, err
	}
	return m, m.addTargets(ctx, targets)
}

// digest returns a protein's peptides of any length.
func (m *maker) digest(ctx context.Context, p protein) (spans []peptide.Span, err error) {
	if len(p.seq) == 0 {
		return nil, nil
	}
	if err := m.pass.Prepare(ctx, []recipe.Substrate{{Header: p.header, Seq: p.seq}}); err != nil {
		return nil, err
	}
	m.masses.Survey(p.seq)
	_, err = m.digester.Digest(peptide.Protein{Seq: p.seq}, 0, len(p.seq), func(batch []peptide.Span) error {
		spans = append(spans, batch...)
		return context.Cause(ctx)
	})
	return spans, err
}

// peptides returns those that are long enough to count.
func (m *maker) peptides(ctx context.Context, p protein) ([]peptide.Span, error) {
	spans, err := m.digest(ctx, p)
	return slices.DeleteFunc(spans, func(s peptide.Span) bool { return int(s.End-s.Start) < m.MinLength }), err
}

// findSiteResidues offers the enzyme each residue between glycines, which hinder no common enzyme.
func (m *maker) findSiteResidues(ctx context.Context) error {
	const padding = "GGGG"
	for residue := byte('A'); residue <= 'Z'; residue++ {
		spans, err := m.digest(ctx, protein{header: []byte("probe"), seq: []byte(padding + string(residue) + padding)})
		if err != nil {
			return err
		}
		for _, s := range spans {
			m.sites.Before[residue] = m.sites.Before[residue] || int(s.Start) == len(padding)
			m.sites.After[residue] = m.sites.After[residue] || int(s.End) == len(padding)+1
		}
	}
	return nil
}

func (m *maker) addTargets(ctx context.Context, proteins []protein) error {
	for _, p := range proteins {
		spans, err := m.peptides(ctx, p)
		if err != nil {
			return err
		}
		for _, s := range spans {
			m.targets.Add(p.seq[s.Start:s.End])
		}
	}
	return nil
}

// rearrange returns the sequence of a protein after a method has worked on it.
func (m *maker) rearrange(ctx context.Context, p protein, method Method, r *decoy.Rearranger) ([]byte, error) {
	if method == Reverse {
		return decoy.ReverseProtein(p.seq), nil
	}
	spans, err := m.digest(ctx, p)
	seq := slices.Clone(p.seq)
	for _, s := range spans {
		switch {
		case s.Missed > 0:
		case method == PseudoReverse:
			r.Reverse(seq[s.Start:s.End])
		default:
			r.Shuffle(seq[s.Start:s.End], m.targets)
		}
	}
	return seq, err
}

// write writes a new protein, and counts those of its peptides that are not among the seen ones.
func (m *maker) write(ctx context.Context, p protein, seen *decoy.PeptideSet, added *Added) error {
	spans, err := m.peptides(ctx, p)
	if err != nil {
		return err
	}
	for _, s := range spans {
		seq := p.seq[s.Start:s.End]
		if seen.Add(seq) && m.targets.Has(seq) {
			added.EqualToTarget++
		}
	}
	added.Proteins++
	added.Peptides = seen.Len()
	return m.out.Write(p.header, p.seq)
}

func (m *maker) addDecoys(ctx context.Context, targets []protein) (added Added, err error) {
	rearranger, seen := decoy.NewRearranger(m.sites, m.Seed), decoy.NewPeptideSet()
	for _, target := range targets {
		made := protein{header: fasta.Renamed(target.header, m.DecoyPrefix+string(fasta.Name(target.header)))}
		if made.seq, err = m.rearrange(ctx, target, m.Decoys, rearranger); err != nil {
			return added, err
		}
		if err := m.write(ctx, made, seen, &added); err != nil {
			return added, err
		}
	}
	return added, nil
}
