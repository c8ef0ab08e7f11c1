package digest

import (
	"cmp"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// channel places the modifications of one channel in one pass. A digest without channels has one without a name.
type channel struct {
	name   string
	placer *chem.Placer
	// isotopes is nil unless the channel has labels that share their residues with other modifications.
	isotopes *chem.Placer
	merged   []chem.Placed
}

func newChannels(r recipe.Recipe, mix recipe.Mix, residues *chem.Residues) []channel {
	given := r.Channels
	if len(given) == 0 {
		given = []recipe.Channel{{}}
	}
	channels := make([]channel, len(given))
	for i, c := range given {
		scheme := r.SchemeOf(mix)
		scheme.Rules = slices.Concat(scheme.Rules, c.Rules)
		channels[i] = channel{name: c.Name, placer: chem.NewPlacer(scheme, residues, r.MassType)}
		if len(c.Isotopes) > 0 {
			channels[i].isotopes = chem.NewPlacer(chem.Scheme{Rules: c.Isotopes}, residues, r.MassType)
		}
	}
	return channels
}

func (c *channel) load(seq []byte, known []chem.Known) error {
	if c.isotopes != nil {
		_ = c.isotopes.Load(seq, nil) // It fails only for known modifications.
	}
	return c.placer.Load(seq, known)
}

func (c *channel) begin(start, end int32, ends *chem.Ends) error {
	if err := c.placer.Begin(start, end, *ends); err != nil || c.isotopes == nil {
		return err
	}
	unscarred := *ends
	unscarred.ScarN, unscarred.ScarC = nil, nil
	return c.isotopes.Begin(start, end, unscarred)
}

// isotopeForm returns the isotopes that every form of the peptide has, and what they weigh.
func (c *channel) isotopeForm() ([]chem.Placed, chem.Mass) {
	if c.isotopes == nil {
		return nil, 0
	}
	return c.isotopes.Form, c.isotopes.Delta
}

// formWithIsotopes returns the placer's present form with the channel's isotopes, and what all that weighs.
func (c *channel) formWithIsotopes() ([]chem.Placed, chem.Mass) {
	c.merged = append(append(c.merged[:0], c.placer.Form...), c.isotopes.Form...)
	slices.SortStableFunc(c.merged, func(a, b chem.Placed) int { return cmp.Compare(a.Slot, b.Slot) })
	return c.merged, c.placer.Delta + c.isotopes.Delta
}
