package analysis

import (
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Result is a finished transfer. It holds what each step gave.
type Result struct {
	// Settings are those that were applied, which may differ from those that were asked for.
	Settings settings.Settings
	Runs
	Features *sources.FeatureList
	Alignment
	Search *transfer.Search
	Choice transfer.Choice
	// Matching has a match for each peptide of Ident, in the same order.
	*transfer.Matching
	// Fragments is nil unless the quant run has spectra.
	Fragments   *FragmentMatching
	Performance transfer.Performance
	Journal     *Journal
}

// These are the statuses of the quant run's own peptides, where those come before any transfer.
const (
	Identified          = "identified"
	IdentifiedNoFeature = "identified_no_feature"
)

// Status says where the quantity of the i-th ident peptide comes from, or why there is none.
func (r *Result) Status(i int) string {
	match := &r.Matches[i]
	switch {
	case !r.Ident.Pooled || !match.Anchor:
		return match.Status()
	case match.Right == transfer.NoFeature:
		return IdentifiedNoFeature
	default:
		return Identified
	}
}
