package digest

import (
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
)

// IndexSettings are those of an index of this digest, which knows of fixed modifications only.
func (s Spec) IndexSettings() pepindex.Settings {
	settings := pepindex.Settings{
		Missed: s.Missed, Specificity: s.Specificity, ClipMet: s.ClipMet, Seed: s.Seed,
		Limits: s.Limits, MassType: s.MassType, Chemistry: s.Chemistry,
	}
	for _, rule := range s.Scheme.Rules {
		if !rule.Variable {
			settings.Fixed = append(settings.Fixed, rule)
		}
	}
	for _, mix := range s.Mixes {
		var enzymes []pepindex.Enzyme
		for _, e := range mix {
			enzymes = append(enzymes, pepindex.Enzyme{Enzyme: e.Enzyme, Missed: e.Missed, Miscleavage: e.Miscleavage})
		}
		settings.Mixes = append(settings.Mixes, enzymes)
	}
	return settings
}
