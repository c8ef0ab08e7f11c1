package analysis

import (
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// alignMobility brings the mobilities of the targets to the scale of the features, and returns the tolerances to try.
// The default axis is in Waters' drift bins, so features from PLGS keep it, and are not aligned, as in synapter.
func alignMobility(models []timeModel, index featureIndex, s settings.Search, journal *Journal) (axis []float64) {
	if !index.usesMobility || index.IsPLGS() {
		return s.Grid.IMDiff
	}
	model := transfer.FitTargetMobility(index.byMass, index.Features, models[0].targets)
	for _, m := range models {
		model.Apply(mobilitiesOf(m.targets))
		if m.isHeldOut {
			model.Apply(mobilitiesOf(m.gridTargets))
		}
	}
	if model.Shift > 0 {
		journal.logf("mobility was aligned: a typical ion moved by %.3g, and errors of %.3g remain", model.Shift, model.Width)
	}
	if !s.DeriveMobilityAxis {
		return s.Grid.IMDiff
	}
	axis = transfer.MobilityAxis(model.Width, index.Features)
	journal.logf("the mobility tolerances follow from the data: %g to %g", axis[0], axis[len(axis)-1])
	return axis
}

func mobilitiesOf(targets []transfer.Target) []*float64 {
	mobilities := make([]*float64, len(targets))
	for i := range targets {
		mobilities[i] = &targets[i].Mobility
	}
	return mobilities
}
