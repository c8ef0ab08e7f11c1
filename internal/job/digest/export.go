package digest

import (
	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Pass is a compiled Mix, for jobs that make something other than rows of a digest. It is for one goroutine.
type Pass struct {
	// Recipe lets through all peptides that may have a modified form within the limits on mass.
	Recipe  peptide.Recipe
	Cutters []job.Cutter
	// Expect guesses how many peptides a protein gives.
	Expect func(residues int) float64
}

// Passes compiles each mix. host may be nil if nothing will be cut.
func (s Spec) Passes(host *plugin.Host) (compiled []Pass, err error) {
	passes, err := s.passes(host)
	for _, p := range passes {
		compiled = append(compiled, Pass{p.recipe, p.cutters, func(residues int) float64 {
			peptides, _ := p.expect(residues, s.Limits)
			return peptides
		}})
	}
	return compiled, err
}
