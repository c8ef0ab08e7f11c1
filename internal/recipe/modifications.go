package recipe

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Modified reports whether any peptide may have a modification.
func (r Recipe) Modified() bool {
	return len(r.Known) > 0 || len(r.Rules()) > 0 || len(r.Scars()) > 0 || len(r.Channels) > 0
}

// Scars lists the modifications that plugins may leave on the ends that they make.
func (r Recipe) Scars() (scars []*chem.Mod) {
	for _, e := range r.Enzymes() {
		scars = append(scars, e.Scars...)
	}
	return scars
}

// HasVariableMods reports whether a peptide may have several modified forms.
func (r Recipe) HasVariableMods() bool { return slices.ContainsFunc(r.Scheme.Rules, isVariable) }

func isVariable(rule chem.Rule) bool { return rule.Variable }

// Rules lists the rules of the scheme, those of every enzyme for the ends that it makes, and those of the channels.
func (r Recipe) Rules() []chem.Rule {
	rules := r.SchemeOf(r.Enzymes()).Rules
	for _, c := range r.Channels {
		rules = slices.Concat(rules, c.Rules, c.Isotopes)
	}
	return rules
}

// ModTable lists each modification that a form may have, in the same order in every process.
// numbers has the place in that table for each of the recipe's pointers, several of which may mean one modification.
func (r Recipe) ModTable() (table []*chem.Mod, numbers map[*chem.Mod]int) {
	all := r.Scars()
	for _, rule := range r.Rules() {
		all = append(all, rule.Mod)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Known)) {
		for _, known := range r.Known[name] {
			all = append(all, known.Mod)
		}
	}
	numbers = map[*chem.Mod]int{}
	byTag := map[string]int{}
	for _, m := range all {
		if _, seen := byTag[m.Tag]; !seen {
			byTag[m.Tag] = len(table)
			table = append(table, m)
		}
		numbers[m] = byTag[m.Tag]
	}
	return table, numbers
}

// SchemeOf returns the scheme with what the enzymes of a mix do to the ends that they make.
func (r Recipe) SchemeOf(mix Mix) chem.Scheme {
	scheme := r.Scheme
	for _, e := range mix {
		scheme.Rules = slices.Concat(scheme.Rules, e.EndRules)
	}
	return scheme
}

// ResolveEndMods sets the EndRules and the Scars of each enzyme that modifies the ends that it makes.
// It refuses those that clash with a fixed modification of the scheme.
func (r Recipe) ResolveEndMods(catalog *chem.Catalog) error {
	for _, mix := range r.Mixes {
		for i, e := range mix {
			if err := mix[i].resolveScars(catalog); err != nil {
				return err
			}
			if e.EndMod == "" {
				continue
			}
			rules, err := catalog.Rules(e.EndMod, false)
			if err := cmp.Or(err, chem.CheckFixed(slices.Concat(r.Scheme.Rules, rules))); err != nil {
				return fmt.Errorf("%s: %w", e.Name, err)
			}
			mix[i].EndRules = rules
		}
	}
	return nil
}

func (e *Enzyme) resolveScars(catalog *chem.Catalog) error {
	if e.Plugin == nil {
		return nil
	}
	e.Scars = nil
	for _, name := range e.Plugin.Scars {
		scar, err := catalog.Find(name)
		if err != nil {
			return fmt.Errorf("a scar of the plugin %s: %w", e.Plugin.Name, err)
		}
		e.Scars = append(e.Scars, scar)
	}
	return nil
}

// FixedOnly returns the recipe with no modifications but the fixed ones of its scheme.
func (r Recipe) FixedOnly() Recipe {
	r.Scheme = chem.Scheme{Rules: slices.DeleteFunc(slices.Clone(r.Scheme.Rules), isVariable)}
	r.Known, r.Channels = nil, nil
	return r.WithEnzymes(func(e *Enzyme) { e.EndRules, e.Scars = nil, nil })
}

// kernelLimits let through every unmodified peptide that may have a form within the limits.
func (r Recipe) kernelLimits() peptide.Limits {
	limits := r.Limits
	if !r.Modified() || !limits.ByMass() {
		return limits
	}
	limits.MinMass = 1 // Peptides without a mass must still be dropped.
	loss, bounded := r.greatestLoss()
	if !bounded {
		limits.MaxMass = 0
	} else if limits.MaxMass != 0 {
		limits.MaxMass += loss
	}
	return limits
}

// greatestLoss bounds how much lighter modifications can make a peptide.
// There is no bound if any number of residues can lose mass.
func (r Recipe) greatestLoss() (loss peptide.Mass, bounded bool) {
	const mostMultiplied = 1000 // A larger limit on variable modifications counts as none, so that the sum cannot overflow.
	lossOf := func(m *chem.Mod) peptide.Mass { return peptide.Mass(max(0, -r.Chemistry.Delta(m, r.MassType))) }
	for _, rule := range r.Rules() {
		switch {
		case rule.Site.Place != chem.OnResidue:
			loss += lossOf(rule.Mod)
		case rule.Variable && r.Scheme.MaxVariable <= mostMultiplied:
			loss += lossOf(rule.Mod) * peptide.Mass(r.Scheme.MaxVariable)
		case lossOf(rule.Mod) > 0:
			return 0, false
		}
	}
	for _, scar := range r.Scars() {
		loss += 2 * lossOf(scar) // It may be on both ends.
	}
	for _, list := range r.Known {
		for _, known := range list {
			loss += lossOf(known.Mod)
		}
	}
	return loss, true
}
