package transfercmd

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// checkInputs refuses flags whose files do not make up a transfer.
func checkInputs(s settings.Settings, output string) error {
	var missing []string
	need := func(flag, value string, when bool) {
		if when && value == "" {
			missing = append(missing, "--"+flag)
		}
	}
	single := s.RunsFile == ""
	need("ident", s.Ident.File, single)
	need("quant", s.Quant.File, single && !s.Aligned)
	need("features", s.Features.File, single)
	need("output", output, true)
	need("spectra", s.Fragments.SpectraFile, single && s.Fragments.FragmentsFile != "")
	need("runs", s.RunsFile, s.WithinGroups)
	switch {
	case missing != nil:
		return fmt.Errorf("transfer needs %s", strings.Join(missing, ", "))
	case !single && s.Quant.File+s.Features.File+s.Fragments.SpectraFile+s.QuantRun != "":
		return errors.New("the table of --runs names each run and its files, so leave out --quant, --quant-run, --features and --spectra")
	case s.Aligned && (s.Quant.File != "" || s.CorrectIntensity):
		return errors.New("--aligned lists have no anchors, so leave out --quant and --correct-intensity")
	case s.Aligned && s.Best != transfer.Auto && s.Best != transfer.Total:
		return fmt.Errorf("--best %s needs anchors, which --aligned lists have not", s.Best)
	}
	return nil
}

// idleFlagWarnings names the typed flags that have no effect. A configuration may serve many commands, so its keys get no warning.
func idleFlagWarnings(s settings.Settings, typed settings.Options) (warnings []string) {
	idle := func(when bool, why string, flags ...string) {
		for _, flag := range flags {
			if when && typed.Has(flag) {
				warnings = append(warnings, fmt.Sprintf("--%s has no effect %s", flag, why))
			}
		}
	}
	idle(!s.UsesDatabase(), "unless peptides must be unique in the --fasta database", "fasta", "enzyme", "missed", "il-equal")
	idle(s.IgnoreMobility, "with --no-mobility", "imdiff", "grid-imdiff")
	for _, fixed := range []string{"ppm", "nsd", "imdiff"} {
		idle(s.Given.Has(fixed), "with --"+fixed, "grid-"+fixed)
	}
	idle(s.Aligned, "with --aligned", "span", "merged")
	noSpectra := s.RunsFile == "" && s.Fragments.SpectraFile == ""
	idle(noSpectra, "without --spectra", "min-intensity", "max-peaks", "fragment-ppm", "min-common", "min-delta")
	return warnings
}
