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
	single := s.RunsFile == ""
	var missing []string
	for _, input := range []struct {
		flag, value string
		needed      bool
	}{
		{"--ident", s.Ident.File, single},
		{"--quant", s.Quant.File, single && !s.Aligned},
		{"--features", s.Features.File, single},
		{"--output", output, true},
		{"--spectra", s.Fragments.SpectraFile, single && s.Fragments.FragmentsFile != ""},
		{"--runs", s.RunsFile, s.WithinGroups},
	} {
		if input.needed && input.value == "" {
			missing = append(missing, input.flag)
		}
	}
	switch {
	case missing != nil:
		return fmt.Errorf("transfer needs %s", strings.Join(missing, ", "))
	case !single && s.Quant.File+s.Features.File+s.Fragments.SpectraFile+s.QuantRun != "":
		return errors.New("the table of --runs names each run and its files, so leave out --quant, --quant-run, --features and --spectra")
	case s.Aligned && (s.Quant.File != "" || s.CorrectIntensity):
		return errors.New("--aligned lists have no anchors, so leave out --quant and --correct-intensity")
	case s.Aligned && s.Best != transfer.Auto && s.Best != transfer.Total:
		return fmt.Errorf("--best %s needs anchors, which --aligned lists do not have", s.Best)
	}
	return nil
}

// idleFlagWarnings names the typed flags that have no effect. A configuration may serve many commands, so its keys get no warning.
func idleFlagWarnings(s settings.Settings, typed settings.Options) (warnings []string) {
	noSpectra := s.RunsFile == "" && s.Fragments.SpectraFile == ""
	for _, rule := range []struct {
		applies bool
		why     string
		flags   []string
	}{
		{!s.UsesDatabase(), "unless peptides must be unique in the --fasta database", []string{"fasta", "enzyme", "missed", "il-equal"}},
		{s.IgnoreMobility, "with --no-mobility", []string{"imdiff", "grid-imdiff"}},
		{s.Given.Has("ppm"), "with --ppm", []string{"grid-ppm"}},
		{s.Given.Has("nsd"), "with --nsd", []string{"grid-nsd"}},
		{s.Given.Has("imdiff"), "with --imdiff", []string{"grid-imdiff"}},
		{s.Aligned, "with --aligned", []string{"span", "merged"}},
		{noSpectra, "without --spectra", []string{"min-intensity", "max-peaks", "fragment-ppm", "min-common", "min-delta"}},
	} {
		for _, flag := range rule.flags {
			if rule.applies && typed.Has(flag) {
				warnings = append(warnings, fmt.Sprintf("--%s has no effect %s", flag, rule.why))
			}
		}
	}
	return warnings
}
