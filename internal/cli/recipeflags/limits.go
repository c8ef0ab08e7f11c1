package recipeflags

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// This file has all that the command line knows of a limit: its flag, its error, and its line in the summary.

func (f *Recipe) addLengthFlags(flags *pflag.FlagSet) {
	flags.Var((*textvalue.Count)(&f.value.Limits.MinLength), "min-length", "keep peptides of at least N residues")
	flags.Var((*textvalue.Count)(&f.value.Limits.MaxLength), "max-length", "keep peptides of at most N residues")
}

// addMassFlags binds to numbers of daltons, which an error repeats as they were typed. checkLimits puts them into the recipe.
func (f *Recipe) addMassFlags(flags *pflag.FlagSet) {
	flags.Var(&f.minMass, "min-mass", "keep peptides that weigh at least `DA` daltons")
	flags.Var(&f.maxMass, "max-mass", "keep peptides that weigh at most `DA` daltons")
}

func (f *Recipe) checkLimits() error {
	limits := &f.value.Limits
	limits.MinMass, limits.MaxMass = peptide.MassOf(float64(f.minMass)), peptide.MassOf(float64(f.maxMass))
	err := f.value.Validate()
	switch {
	case f.value.MinProbability > 1:
		return usage.Errorf("--min-probability must be from 0 to 1")
	case errors.Is(err, recipe.ErrLengthLimits):
		return usage.Errorf("--min-length %d is above --max-length %d", limits.MinLength, limits.MaxLength)
	case errors.Is(err, recipe.ErrMassLimits):
		return usage.Errorf("--min-mass %s is above --max-mass %s", &f.minMass, &f.maxMass)
	}
	return usage.Wrap(err)
}

// skippedByLimits says how many peptides each limit has dropped.
func skippedByLimits(limits peptide.Limits, t peptide.Tally) []count {
	return []count{
		{"skipped", t.TooShort, "peptide", "shorter than " + report.Counted(limits.MinLength, "residue")},
		{"skipped", t.TooLong, "peptide", "longer than " + report.Counted(limits.MaxLength, "residue")},
		{"skipped", t.Unweighable, "peptide", "with B, X or Z, and so no mass to compare with the limit"},
		{"skipped", t.TooLight, "peptide", fmt.Sprintf("lighter than %.10g Da", limits.MinMass.Daltons())},
		{"skipped", t.TooHeavy, "peptide", fmt.Sprintf("heavier than %.10g Da", limits.MaxMass.Daltons())},
	}
}
