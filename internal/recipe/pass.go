package recipe

import (
	"context"
	"math"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// Substrate is a protein as an enzyme is told of it. Only an enzyme that sees proteins needs more than Seq.
type Substrate struct {
	Header, Seq []byte
	Known       []chem.Known
}

// Cutter is an enzyme at work, built in or a plugin. It is for one goroutine.
type Cutter interface {
	peptide.Cutter
	// Prepare announces the next proteins. Only their chains may be cut, and they must not move.
	Prepare(ctx context.Context, proteins []Substrate) error
	// Density is the expected share of bonds that are cut.
	Density() float64
}

// Cutters gives a new Cutter for an enzyme.
type Cutters func(enzyme.Enzyme) (Cutter, error)

// Pass is a compiled Mix: one digest of the intact protein. It is for one goroutine.
type Pass struct {
	Mix Mix
	// Name is that of the mix, joined once, since the rows of every protein need it.
	Name string
	// Kernel lets through all peptides that may have a modified form within the limits on mass.
	Kernel peptide.DigestSettings

	limits  peptide.Limits
	cutters []Cutter
	// density is the expected share of bonds that are cut.
	density float64
}

// seedStep lies between the seeds of two enzymes, so that each fails at sites of its own.
const seedStep = 1 << 48

// Compile validates the recipe, and returns a pass for each mix.
func (r Recipe) Compile(newCutter Cutters) ([]Pass, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	kernel := peptide.DigestSettings{
		Missed: r.withBlockedSites(r.Missed), Specificity: r.Specificity, ClipMet: r.ClipMet,
		Limits: r.kernelLimits(), MinProbability: r.MinProbability,
	}
	seed := r.Seed
	var passes []Pass
	for _, mix := range r.Mixes {
		p := Pass{Mix: mix, Name: mix.Name(), Kernel: kernel, limits: r.Limits}
		for _, e := range mix {
			cutter, err := newCutter(e.Enzyme)
			if err != nil {
				return nil, err
			}
			p.cutters = append(p.cutters, cutter)
			p.density = min(1, p.density+cutter.Density()*(1-e.Miscleavage))
			protease := peptide.Protease{
				Cutter: cutter, Missed: r.withBlockedSites(e.Missed), Miscleavage: e.Miscleavage, Seed: seed,
				SiteProbability: e.SiteProbability, Unspecific: e.Unspecific,
			}
			p.Kernel.Proteases = append(p.Kernel.Proteases, protease)
			if e.Unspecific {
				p.Kernel.Specificity = peptide.None
			}
			seed += seedStep
		}
		passes = append(passes, p)
	}
	return passes, nil
}

// Prepare announces the proteins that will be digested next to every Cutter.
func (p *Pass) Prepare(ctx context.Context, proteins []Substrate) error {
	for _, cutter := range p.cutters {
		if err := cutter.Prepare(ctx, proteins); err != nil {
			return err
		}
	}
	return nil
}

// Expect guesses how many peptides a protein gives, and their length.
// Tasks and parts are sized by it, so another guess would change their boundaries.
func (p *Pass) Expect(residues int) (peptides float64, length int) {
	const typicalResidue = 110 * peptide.Dalton
	n := float64(residues)
	// The cuts divide the protein into pieces, and missed cleavages join several neighbouring pieces into one peptide.
	pieces := n*p.density + 1
	missed := 0
	for _, protease := range p.Kernel.Proteases {
		missed = min(p.Kernel.Missed, missed+protease.Missed)
	}
	joined := min(pieces, float64(missed)+1)

	longest := n * joined / pieces
	if p.Kernel.Specificity == peptide.None {
		longest = n
	}
	if p.limits.MaxLength != 0 {
		longest = min(longest, float64(p.limits.MaxLength))
	}
	if p.limits.MaxMass != 0 {
		longest = min(longest, float64(p.limits.MaxMass/typicalResidue))
	}
	lengths := max(1, longest-float64(p.limits.MinLength))

	switch p.Kernel.Specificity {
	case peptide.Full:
		peptides = min(pieces*math.Ceil(longest*pieces/max(1, n)), pieces*joined)
	case peptide.Semi:
		peptides = 2 * pieces * lengths
	case peptide.None:
		peptides = n * lengths
	default:
		peptides = pieces * lengths
	}
	return peptides, int(longest - lengths/2)
}
