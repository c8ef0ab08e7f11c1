package digest

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Modified reports whether any peptide may have a modification.
func (s Spec) Modified() bool { return len(s.Known) > 0 || len(s.allRules()) > 0 }

func (s Spec) allRules() []chem.Rule { return s.schemeOf(slices.Concat(s.Mixes...)).Rules }

// schemeOf adds what enzymes do to the ends that they make.
func (s Spec) schemeOf(mix Mix) chem.Scheme {
	scheme := s.Scheme
	for _, e := range mix {
		scheme.Rules = slices.Concat(scheme.Rules, e.EndRules)
	}
	return scheme
}

// kernelLimits let through every unmodified peptide that may have a form within the limits.
func (s Spec) kernelLimits() peptide.Limits {
	limits := s.Limits
	if !s.Modified() || !limits.ByMass() {
		return limits
	}
	limits.MinMass = 1 // peptides without a mass are still dropped
	if loss, bounded := s.greatestLoss(); !bounded {
		limits.MaxMass = 0
	} else if limits.MaxMass != 0 {
		limits.MaxMass += loss
	}
	return limits
}

// greatestLoss bounds how much lighter modifications can make a peptide.
func (s Spec) greatestLoss() (loss peptide.Mass, bounded bool) {
	lossOf := func(m *chem.Mod) peptide.Mass { return peptide.Mass(max(0, -s.Chemistry.Delta(m, s.MassType))) }
	for _, rule := range s.allRules() {
		switch {
		case rule.Site.Place != chem.OnResidue:
			loss += lossOf(rule.Mod)
		case rule.Variable && s.Scheme.MaxVariable <= 1000:
			loss += lossOf(rule.Mod) * peptide.Mass(s.Scheme.MaxVariable)
		case lossOf(rule.Mod) > 0:
			return 0, false
		}
	}
	for _, list := range s.Known {
		for _, known := range list {
			loss += lossOf(known.Mod)
		}
	}
	return loss, true
}
