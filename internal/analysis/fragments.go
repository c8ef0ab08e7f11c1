package analysis

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// fragmentStage is the comparison of the ident run's fragments with the quant run's spectra.
type fragmentStage struct {
	ident, quant peaks
	// results has one for each match.
	results           []fragment.Result
	unique, nonUnique fragment.Performance
	// filters have the thresholds that were applied.
	filters fragment.Filters
}

// peaks are the spectra of one run after their filter.
type peaks struct {
	spectra fragment.Spectra
	// tally is of all peaks, and those up to threshold were removed.
	tally     fragment.Tally
	threshold float64
}

func (a *Analysis) filterPeaks(what string, all fragment.Spectra, filter fragment.PeakFilter) peaks {
	p := peaks{spectra: all, tally: all.Tally()}
	if p.threshold = filter.Threshold(p.tally); filter != (fragment.PeakFilter{}) {
		p.spectra = all.Above(p.threshold)
		a.logf("%s: removed the peaks with an intensity up to %g", what, p.threshold)
	}
	a.logf("%s: %d spectra with %d peaks before any filter", what, len(all), p.tally.Total())
	return p
}

func (a *Analysis) checkFragmentsPair() error {
	switch fragments, spectra := a.ident.Fragments != nil, a.sources.Features.Spectra != nil; {
	case spectra && !fragments:
		return fmt.Errorf("the spectra have nothing to be compared with: %s has no fragment library; give --fragments", a.ident.File)
	case fragments && !spectra && a.Fragments.FragmentsFile != "":
		a.warnf("fragments were not matched: %s has no spectra", a.sources.Features.File)
	}
	return nil
}

func (a *Analysis) matchFragments() {
	s, matches := a.Fragments, a.matching.Matches
	f := &fragmentStage{ident: a.filterPeaks("fragments", a.ident.Fragments, s.IdentPeaks), quant: a.filterPeaks("spectra", a.sources.Features.Spectra, s.QuantPeaks)}
	cases := make([]fragment.Case, len(matches))
	for i, m := range matches {
		if cases[i] = (fragment.Case{Fragments: a.ident.peptides[i].FeatureID, Right: transfer.NoID}); m.Right != transfer.NoFeature {
			cases[i].Right = a.features[m.Right].ID
		}
		for _, candidate := range m.Candidates {
			cases[i].Candidates = append(cases[i].Candidates, a.features[candidate].ID)
		}
	}
	f.results = fragment.Match(cases, f.ident.spectra, f.quant.spectra, s.PPM)
	f.unique, f.nonUnique = fragment.UniquePerformance(f.results), fragment.NonUniquePerformance(f.results)
	f.filters = fragment.Filters{MinCommon: a.threshold("min-common", s.MinCommon, f.unique), MinDelta: a.threshold("min-delta", s.MinDelta, f.nonUnique)}
	f.filters.Apply(f.results, a.matching)
	a.fragments = f
}

func (a *Analysis) threshold(flag string, given int, performance fragment.Performance) int {
	chosen := given
	if given == Auto {
		chosen = performance.Auto()
	}
	switch {
	case chosen != fragment.Off:
		a.logf("fragments at %g ppm: %s %d", a.Fragments.PPM, flag, chosen)
	case given == Auto && len(performance) > 1:
		a.warnf("no --%s keeps the false matches among the anchors at or under 5%%, so that filter was skipped", flag)
	default:
		a.logf("fragments at %g ppm: %s off", a.Fragments.PPM, flag)
	}
	return chosen
}
