// Package recipe says what a digest is: which enzymes cut, which peptides are kept, and how they are modified and weighed.
//
// Flags, tasks, the manifests of parts and indexes, and comparisons all hold the same Recipe.
// Compile turns it into passes, which give the digesters of package peptide.
package recipe

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// Recipe is all that decides which peptides a protein gives, and their properties.
// It holds the rules of its enzymes, not their names, so workers need no set-up.
//
// Its JSON is part of the fingerprint by which an unfinished job is recognised. The keys must
// therefore keep their names and their order, and a new one must be left out while it is zero.
type Recipe struct {
	// Mixes each digest the intact protein. The enzymes of one mix work at once.
	Mixes []Mix `json:"mixes,omitempty"`
	// Missed limits the sites inside a peptide, beside each enzyme's own limit.
	Missed      int                 `json:"missed"`
	Specificity peptide.Specificity `json:"specificity"`
	// ClipMet lets peptides also begin after a protein's first residue, if that is M.
	ClipMet bool `json:"clip_met,omitempty"`
	// Seed makes random miscleavage repeatable.
	Seed   uint64         `json:"seed,omitempty"`
	Limits peptide.Limits `json:"limits"`
	// MinProbability drops the peptides that the digest is less likely to make.
	MinProbability float64          `json:"min_probability,omitempty"`
	MassType       peptide.MassType `json:"mass_type"`
	PKa            peptide.PKaSet   `json:"pka,omitempty"`

	Chemistry chem.Chemistry `json:"chemistry,omitzero"`
	Scheme    chem.Scheme    `json:"scheme,omitzero"`
	// Known has the modifications that single proteins carry, by the proteins' names or accessions.
	Known map[string][]chem.Known `json:"known,omitempty"`
	// Channels each have every peptide, with their own labels.
	Channels []Channel `json:"channels,omitempty"`
}

// Mix is one enzyme, or several that work at once.
type Mix []Enzyme

// Enzyme is an enzyme with its settings in one recipe.
type Enzyme struct {
	enzyme.Enzyme
	// Missed limits this enzyme's own sites inside a peptide.
	Missed int `json:"missed"`
	// Miscleavage is the chance, from 0 to 1, of failing at a site.
	Miscleavage float64 `json:"miscleavage,omitempty"`
	// EndRules are the enzyme's EndMod, once that has been found in a catalogue of modifications.
	EndRules []chem.Rule `json:"end_rules,omitempty"`
	// Scars are those of its plugin, once they have been found in that catalogue.
	Scars []*chem.Mod `json:"scars,omitempty"`
	// SiteProbability is the chance that a site is cut, by which a plugin's own is multiplied. 0 stands for 1.
	// Unlike Miscleavage, it changes only the probabilities of peptides.
	SiteProbability float64 `json:"site_probability,omitempty"`
}

// Default returns a recipe with the usual settings and no enzyme.
func Default() Recipe {
	return Recipe{Specificity: peptide.Full, Seed: 1, MassType: peptide.Monoisotopic, PKa: peptide.IPC2}
}

// Of returns the default recipe for one enzyme with up to so many missed cleavages.
func Of(e enzyme.Enzyme, missed int) Recipe {
	r := Default()
	r.Mixes = []Mix{{{Enzyme: e, Missed: missed}}}
	r.Missed = missed
	return r
}

// Validate returns these errors for limits that no peptide could meet.
var (
	ErrLengthLimits = errors.New("the least length is above the greatest")
	ErrMassLimits   = errors.New("the least mass is above the greatest")
)

// Validate reports the first setting that makes a digest impossible.
func (r Recipe) Validate() error {
	switch {
	case r.Limits.MaxLength != 0 && r.Limits.MinLength > r.Limits.MaxLength:
		return ErrLengthLimits
	case r.Limits.MaxMass != 0 && r.Limits.MinMass > r.Limits.MaxMass:
		return ErrMassLimits
	case r.MinProbability < 0 || r.MinProbability > 1:
		return errors.New("the least probability must be from 0 to 1")
	}
	for _, mix := range r.Mixes {
		if len(mix) == 0 || len(mix) > peptide.MaxProteases {
			return fmt.Errorf("1 to %d enzymes can work at once, not %d", peptide.MaxProteases, len(mix))
		}
	}
	return nil
}

// Enzymes lists those of all mixes, in order.
func (r Recipe) Enzymes() []Enzyme { return slices.Concat(r.Mixes...) }

// WithEnzymes returns a copy of the recipe in which change has been applied to each enzyme.
func (r Recipe) WithEnzymes(change func(*Enzyme)) Recipe {
	r.Mixes = slices.Clone(r.Mixes)
	for i, mix := range r.Mixes {
		r.Mixes[i] = slices.Clone(mix)
		for j := range mix {
			change(&r.Mixes[i][j])
		}
	}
	return r
}

// Unspecific reports whether no enzyme's sites matter, so that any bond can end a peptide in every mix.
func (r Recipe) Unspecific() bool {
	return r.Specificity == peptide.None || !slices.ContainsFunc(r.Enzymes(), func(e Enzyme) bool { return !e.Unspecific })
}

// AsksForProbabilities reports whether any setting is about the probabilities of peptides.
func (r Recipe) AsksForProbabilities() bool {
	return r.MinProbability > 0 || slices.ContainsFunc(r.Enzymes(), func(e Enzyme) bool { return e.SiteProbability > 0 })
}

// SeesProteins reports whether the sites of some enzyme may depend on more than a protein's sequence.
func (r Recipe) SeesProteins() bool { return slices.ContainsFunc(r.Mixes, Mix.SeesProteins) }

// SeesProteins is Recipe.SeesProteins for one mix.
func (m Mix) SeesProteins() bool {
	return slices.ContainsFunc(m, func(e Enzyme) bool { return e.Plugin != nil && e.Plugin.SeesProteins })
}

// Name joins the names of the enzymes with "+".
func (m Mix) Name() string { return m.Join("+", func(e Enzyme) string { return e.Name }) }

// Join puts a separator between what describe says of each enzyme.
func (m Mix) Join(separator string, describe func(Enzyme) string) string {
	texts := make([]string, len(m))
	for i, e := range m {
		texts[i] = describe(e)
	}
	return strings.Join(texts, separator)
}
