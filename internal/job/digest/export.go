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
	// Density is the expected share of bonds that are cut.
	Density float64
}

// Passes compiles each mix. host may be nil if nothing will be cut.
func (s Spec) Passes(host *plugin.Host) (compiled []Pass, err error) {
	passes, err := s.passes(host)
	for _, p := range passes {
		compiled = append(compiled, Pass{p.recipe, p.cutters, p.density})
	}
	return compiled, err
}
