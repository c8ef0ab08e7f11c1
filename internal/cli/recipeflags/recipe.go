package recipeflags

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
)

// mode is how several enzymes work together.
type mode string

const (
	separate   mode = "separate"
	concurrent mode = "concurrent"
)

// Recipe say which peptides a digest makes.
type Recipe struct {
	spec             recipe.Recipe
	Names            []string
	finder           *Enzymes
	mode             mode
	missed           flagvalue.Counts
	miscleavage      flagvalue.Amounts
	minMass, maxMass flagvalue.Amount
}

// Add gives a command all the flags.
func (f *Recipe) Add(cmd *cobra.Command, enzymes *Enzymes) {
	flags := cmd.Flags()
	f.AddEnzymeFlags(cmd, enzymes, "trypsin")
	flagvalue.AddChoice(cmd, &f.mode, "mode", "", "how several enzymes work", separate, concurrent).
		Aliases = map[string]mode{"sequential": separate}
	flags.VarP(&f.missed, "missed", "m", "at most `N` missed cleavages (default 0); a list has one for each enzyme")
	flags.Var(&f.miscleavage, "miscleavage", "fail at random on this `PERCENT` of sites; a list has one for each enzyme")
	flags.Uint64Var(&f.spec.Seed, "seed", 1, "`N` that makes --miscleavage repeatable")
	flags.Var((*flagvalue.Count)(&f.spec.Limits.MinLength), "min-length", "keep peptides of at least N residues")
	flags.Var((*flagvalue.Count)(&f.spec.Limits.MaxLength), "max-length", "keep peptides of at most N residues")
	f.AddPeptideFlags(cmd)
	f.spec.PKa = peptide.IPC2
	flagvalue.AddChoice(cmd, &f.spec.PKa, "pka", "", "pKa set of the pi column", peptide.IPC2, peptide.IPC, peptide.Stryer)
}

// addEnzymeFlags and AddPeptideFlags are the ones that a comparison has too.
func (f *Recipe) AddEnzymeFlags(cmd *cobra.Command, enzymes *Enzymes, defaults ...string) {
	f.mode = separate
	cmd.Flags().StringSliceVarP(&f.Names, "enzyme", "e", defaults, "enzyme `NAME`; repeatable, and A+B is both at once")
	flagvalue.Complete(cmd, "enzyme", enzymes.Names)
	f.finder = enzymes
	enzymes.AddFileFlag(cmd.Flags())
}

func (f *Recipe) AddPeptideFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.spec.Specificity, f.spec.MassType = peptide.Full, peptide.Monoisotopic
	flags.Var(&f.minMass, "min-mass", "keep peptides of at least `DA`")
	flags.Var(&f.maxMass, "max-mass", "keep peptides of at most `DA`")
	AddMassTypeFlag(cmd, &f.spec.MassType)
	flagvalue.AddChoice(cmd, &f.spec.Specificity, "specificity", "", "which ends must be sites",
		peptide.Full, peptide.Semi, peptide.NTerm, peptide.CTerm, peptide.None)
	flags.BoolVar(&f.spec.ClipMet, "clip-met", false, "also the peptides of the protein without its first M")
}

// Spec finds the enzymes, and checks the limits.
func (f *Recipe) Spec(ctx context.Context) (spec recipe.Recipe, err error) {
	spec = f.spec
	limits := &spec.Limits
	limits.MinMass, limits.MaxMass = peptide.MassOf(float64(f.minMass)), peptide.MassOf(float64(f.maxMass))
	switch {
	case limits.MaxLength != 0 && limits.MinLength > limits.MaxLength:
		return spec, usage.Errorf("--min-length %d is above --max-length %d", limits.MinLength, limits.MaxLength)
	case limits.MaxMass != 0 && limits.MinMass > limits.MaxMass:
		return spec, usage.Errorf("--min-mass %s is above --max-mass %s", &f.minMass, &f.maxMass)
	case slices.ContainsFunc(f.miscleavage, func(percent float64) bool { return percent > 100 }):
		return spec, usage.Errorf("--miscleavage is a percentage, from 0 to 100")
	}
	if spec.Mixes, err = f.mixes(ctx); err != nil {
		return spec, err
	}
	// One number limits all the sites in a peptide; a list, only each enzyme's own.
	if spec.Missed = flagvalue.At(f.missed, 0); len(f.missed) > 1 {
		spec.Missed = peptide.Unlimited
	}
	specific := slices.ContainsFunc(slices.Concat(spec.Mixes...), func(e recipe.Enzyme) bool { return !e.Unspecific })
	if len(f.missed) > 0 && (spec.Specificity == peptide.None || !specific) {
		f.finder.warn("--missed has no effect on an unspecific digest; limit the length instead")
	}
	return spec, nil
}

func (f *Recipe) mixes(ctx context.Context) ([]recipe.Mix, error) {
	var mixes []recipe.Mix
	n := 0
	for _, names := range f.Names {
		if len(mixes) == 0 || f.mode == separate {
			mixes = append(mixes, nil)
		}
		for name := range strings.SplitSeq(names, "+") {
			entry, err := f.finder.Find(ctx, name)
			if err != nil {
				return nil, err
			}
			f.finder.WarnOfCaveat(entry.Enzyme)
			mix := &mixes[len(mixes)-1]
			*mix = append(*mix, recipe.Enzyme{Enzyme: entry.Enzyme, Missed: flagvalue.At(f.missed, n), Miscleavage: flagvalue.At(f.miscleavage, n) / 100})
			n++
		}
	}
	switch {
	case n == 0:
		return nil, usage.Errorf("--enzyme needs a name")
	case len(f.missed) > 1 && len(f.missed) != n:
		return nil, usage.Errorf("--missed has %d values for %s; give one for all, or one for each", len(f.missed), report.Counted(n, "enzyme"))
	case len(f.miscleavage) > 1 && len(f.miscleavage) != n:
		return nil, usage.Errorf("--miscleavage has %d values for %s; give one for all, or one for each", len(f.miscleavage), report.Counted(n, "enzyme"))
	}
	return mixes, nil
}
