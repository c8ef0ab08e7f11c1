package cli

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// fragmentFlags are those of fragment matching.
type fragmentFlags struct{ both fragment.PeakFilter }

func (f *fragmentFlags) add(flags *pflag.FlagSet, s *analysis.FragmentSettings) {
	s.PPM, s.MinCommon, s.MinDelta = 25, analysis.Auto, analysis.Auto
	flags.StringVar(&s.FragmentsFile, "fragments", "", "final-fragment `FILE` of the ident run")
	flags.StringVar(&s.SpectraFile, "spectra", "", "Spectrum.xml `FILE` of the run to quantify")
	flags.BoolVar(&s.NeutralLosses, "neutral-losses", false, "keep the fragments that have lost a neutral")
	for _, name := range []string{"fragments", "spectra", "neutral-losses"} {
		markReading(flags.Lookup(name))
	}
	addPeakFilter := func(prefix, what string, filter *fragment.PeakFilter) {
		flags.Var((*flagvalue.Amount)(&filter.MinIntensity), prefix+"min-intensity", "remove the peaks of "+what+" up to this intensity")
		flags.Var(countOrOff{(*flagvalue.Count)(&filter.MaxPeaks)}, prefix+"max-peaks", "keep the N highest peaks of "+what+", all together")
	}
	addPeakFilter("", "fragments and spectra", &f.both)
	addPeakFilter("fragments-", "the fragments", &s.IdentPeaks)
	addPeakFilter("spectra-", "the spectra", &s.QuantPeaks)
	flags.Var((*flagvalue.Amount)(&s.PPM), "fragment-ppm", "tolerance within which a peak is common to both")
	flags.Var((*threshold)(&s.MinCommon), "min-common", "common peaks that a peptide's one candidate needs")
	flags.Var((*threshold)(&s.MinDelta), "min-delta", "lead in common peaks that decides between candidates")
}

func (f *fragmentFlags) settle(flags *pflag.FlagSet, s *analysis.FragmentSettings) error {
	for prefix, filter := range map[string]*fragment.PeakFilter{"fragments-": &s.IdentPeaks, "spectra-": &s.QuantPeaks} {
		if !flags.Changed(prefix + "min-intensity") {
			filter.MinIntensity = f.both.MinIntensity
		}
		if !flags.Changed(prefix + "max-peaks") {
			filter.MaxPeaks = f.both.MaxPeaks
		}
	}
	if s.PPM == 0 {
		return errors.New("--fragment-ppm must be above 0")
	}
	return nil
}
