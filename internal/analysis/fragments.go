package analysis

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// FragmentMatching is the comparison of the ident run's fragments with the quant run's spectra.
type FragmentMatching struct {
	Ident, Quant Peaks
	// Results has one for each match.
	Results []fragment.Result
	// These say what each threshold would do to the anchors that have one candidate, and to those that have several.
	Unique, NonUnique fragment.Performance
	// Filters have the thresholds that were applied.
	Filters fragment.Filters
}

// Peaks are the spectra of one run after their filter.
type Peaks struct {
	// Tally counts all peaks. Those up to Threshold were then removed, which left Spectra.
	Tally     fragment.Tally
	Threshold float64
	Spectra   fragment.Spectra
}

// checkFragments refuses spectra without fragments, and warns of the reverse.
func checkFragments(in sources.Sources, s settings.Fragments, journal *Journal) error {
	switch {
	case in.Features.Spectra != nil && in.Ident.Fragments == nil:
		return fmt.Errorf("the spectra have nothing to be compared with: %s has no fragment library; give --fragments", in.Ident.File)
	case in.Features.Spectra == nil && in.Ident.Fragments != nil && s.FragmentsFile != "":
		journal.warnf("fragments were not matched: %s has no spectra", in.Features.File)
	}
	return nil
}

// matchFragments refuses the candidates that share too few peaks with their peptide, and chooses among several candidates.
// It returns nil if the quant run has no spectra.
func matchFragments(
	matching *transfer.Matching, ident *FilteredRun, list *sources.FeatureList, s settings.Fragments, journal *Journal,
) *FragmentMatching {
	if list.Spectra == nil {
		return nil
	}
	f := &FragmentMatching{
		Ident: filterPeaks("fragments", ident.Fragments, s.IdentPeaks, journal),
		Quant: filterPeaks("spectra", list.Spectra, s.QuantPeaks, journal),
	}
	cases := make([]fragment.Case, len(matching.Matches))
	for i, m := range matching.Matches {
		cases[i] = fragment.Case{
			Fragments:  ident.Peptides[i].FeatureID,
			Candidates: lists.Map(m.Candidates, list.IDAt),
			Right:      list.IDAt(m.Right),
		}
	}
	f.Results = fragment.Match(cases, f.Ident.Spectra, f.Quant.Spectra, s.PPM)
	f.Unique = fragment.UniquePerformance(f.Results)
	f.NonUnique = fragment.NonUniquePerformance(f.Results)
	f.Filters = fragment.Filters{
		MinCommon: chooseThreshold("min-common", s.MinCommon, f.Unique, s.PPM, journal),
		MinDelta:  chooseThreshold("min-delta", s.MinDelta, f.NonUnique, s.PPM, journal),
	}
	f.Filters.Apply(f.Results, matching)
	return f
}

func filterPeaks(what string, all fragment.Spectra, filter fragment.PeakFilter, journal *Journal) Peaks {
	p := Peaks{Spectra: all, Tally: all.Tally()}
	p.Threshold = filter.Threshold(p.Tally)
	if filter != (fragment.PeakFilter{}) {
		p.Spectra = all.Above(p.Threshold)
		journal.logf("%s: removed the peaks with an intensity up to %g", what, p.Threshold)
	}
	journal.logf("%s: %d spectra with %d peaks before any filter", what, len(all), p.Tally.Total())
	return p
}

// chooseThreshold returns the given threshold, or for settings.AutoThreshold the one that suits the anchors.
func chooseThreshold(name string, given int, performance fragment.Performance, ppm float64, journal *Journal) int {
	chosen := given
	if given == settings.AutoThreshold {
		chosen = performance.Auto()
	}
	switch {
	case chosen != fragment.Off:
		journal.logf("fragments at %g ppm: %s %d", ppm, name, chosen)
	case given == settings.AutoThreshold && len(performance) > 1:
		journal.warnf("no --%s keeps the false matches among the anchors at or under 5%%, so that filter was skipped", name)
	default:
		journal.logf("fragments at %g ppm: %s off", ppm, name)
	}
	return chosen
}
