package digest

import (
	"context"
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Pass is a compiled Mix, for one goroutine. Indexes and comparisons digest with it too.
type Pass struct {
	// Recipe lets through all peptides that may have a modified form within the limits on mass.
	Recipe peptide.Recipe

	mix     Mix
	name    string
	limits  peptide.Limits
	cutters []plugin.Cutter
	// density is the expected share of bonds that are cut.
	density float64
}

// Passes compiles each mix. host may be nil if nothing will be cut.
func (s Spec) Passes(host *plugin.Host) ([]Pass, error) {
	var passes []Pass
	seed := s.Seed
	for _, mix := range s.Mixes {
		if len(mix) == 0 || len(mix) > peptide.MaxProteases {
			return nil, fmt.Errorf("1 to %d enzymes can work at once, not %d", peptide.MaxProteases, len(mix))
		}
		p := Pass{mix: mix, name: mix.Name(), limits: s.Limits, Recipe: peptide.Recipe{
			Missed: s.Missed, Specificity: s.Specificity, ClipMet: s.ClipMet, Limits: s.kernelLimits(),
		}}
		for _, e := range mix {
			cutter, err := plugin.NewCutter(host, e.Enzyme)
			if err != nil {
				return nil, err
			}
			p.cutters = append(p.cutters, cutter)
			p.density = min(1, p.density+cutter.Density()*(1-e.Miscleavage))
			p.Recipe.Proteases = append(p.Recipe.Proteases,
				peptide.Protease{Cutter: cutter, Missed: e.Missed, Miscleavage: e.Miscleavage, Seed: seed})
			seed += 1 << 48 // each enzyme fails at sites of its own
			if e.Unspecific {
				p.Recipe.Specificity = peptide.None
			}
		}
		passes = append(passes, p)
	}
	return passes, nil
}

// Prepare announces the proteins that will be digested next, as plugin.Cutter needs.
func (p *Pass) Prepare(ctx context.Context, proteins [][]byte) error {
	for _, cutter := range p.cutters {
		if err := cutter.Prepare(ctx, proteins); err != nil {
			return err
		}
	}
	return nil
}

// Expect guesses how many peptides a protein gives, and their length.
func (p *Pass) Expect(residues int) (peptides float64, length int) {
	const typicalResidue = 110 * peptide.Dalton
	n, limits := float64(residues), p.limits
	pieces := n*p.density + 1
	missed := 0
	for _, protease := range p.Recipe.Proteases {
		missed = min(p.Recipe.Missed, missed+protease.Missed)
	}
	joined := min(pieces, float64(missed)+1)

	longest := n * joined / pieces
	if p.Recipe.Specificity == peptide.None {
		longest = n
	}
	if limits.MaxLength != 0 {
		longest = min(longest, float64(limits.MaxLength))
	}
	if limits.MaxMass != 0 {
		longest = min(longest, float64(limits.MaxMass/typicalResidue))
	}
	lengths := max(1, longest-float64(limits.MinLength))

	switch p.Recipe.Specificity {
	case peptide.Full:
		peptides = pieces * math.Ceil(longest*pieces/max(1, n))
		peptides = min(peptides, pieces*joined)
	case peptide.Semi:
		peptides = 2 * pieces * lengths
	case peptide.None:
		peptides = n * lengths
	default:
		peptides = pieces * lengths
	}
	return peptides, int(longest - lengths/2)
}
