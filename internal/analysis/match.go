package analysis

import (
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// findCandidates gives each ident peptide the features in its window, and a q-value.
func findCandidates(
	ident *FilteredRun, a Alignment, index featureIndex, window transfer.Tolerance, score transfer.Scorer, maxQ transfer.Limit,
) (*transfer.Matching, error) {
	// The quant run's own identifications are no transfers, so they are kept out of the q-values.
	for i, target := range a.targets {
		a.targets[i].Own = target.Anchor && ident.Pooled
	}
	for _, anchor := range a.SelfAnchors {
		a.targets[ident.IndexOf(anchor.Ident)].Own = true
	}
	matching, err := transfer.Find(index.byMass, index.Features, a.targets, window, score, maxQ)
	if err != nil || a.SelfAnchors == nil {
		return matching, adviseOnPairs(err)
	}
	// Now that all has been estimated, the self-anchors may have their own features, as other anchors do.
	for i, target := range transfer.Targets(ident.Peptides, a.RT.Estimates, a.SelfAnchors, index.Features) {
		if target.Anchor {
			matching.Matches[i].Anchor = true
			matching.Matches[i].Right = target.Right
		}
	}
	return matching, nil
}

// decideMatches gives each peptide its feature and its quantity, or the reason why it has none.
func decideMatches(matching *transfer.Matching, runs Runs, usedFragments bool, anchorSource transfer.Source) {
	sharedCode := transfer.Shared
	if usedFragments {
		sharedCode = transfer.SharedAfterFragments
	}
	if runs.Ident.Pooled {
		matching.PreferOwn(runs.Quant.Rows, sharedCode)
	}
	matching.Finish(anchorSource, sharedCode)
}

// reviewTransfers logs how many peptides were transferred, and fails if none was where that can only be a mistake.
func reviewTransfers(
	p transfer.Performance, peptides int, window transfer.Tolerance, in sources.Sources, s settings.Settings, journal *Journal,
) error {
	switch {
	case p.Transfers > 0 || hasNoDonor(in.Ident):
	case !s.MaxQ.IsOff():
		journal.warnf("no transfer has a q-value of at most %s; transfer_q in matched.csv shows how near they come", s.MaxQ)
	case in.Ident.Pooled:
		// A run of a report may itself have identified all that the other runs have.
	default:
		return noTransfersError(in, s.Scorer != nil, fmt.Sprintf("within %g ppm and %g sd", window.PPM, window.NSD))
	}
	journal.logf("matched: %d of %d peptides transferred; with --merged %s, %d have no quantity",
		p.Transfers, peptides, s.AnchorSource, p.Unquantified)
	return nil
}

func noTransfersError(in sources.Sources, scored bool, where string) error {
	if scored {
		where += " that the scorer accepts"
	}
	return fmt.Errorf("no transfers: no peptide of %s has a feature of %s to itself %s; "+
		"try other tolerances, and check the units of masses and times", in.Ident.File, in.Features.File, where)
}

// correctIntensities brings the quantities to the level of the ident run. The model is of the ratio's logarithm to base 2.
func correctIntensities(matches []transfer.Match, intensity Curve, journal *Journal) {
	for i := range matches {
		matches[i].Quantity *= math.Exp2(intensity.Estimates[i].Fit)
	}
	journal.logf("intensities corrected")
}
