// Package recipeflags has the flags that say what a digest is, which several commands share: its proteins,
// enzymes, limits and modifications. It also words the summary in which those commands report on them.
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
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// mode is how several enzymes work together.
type mode string

const (
	separate   mode = "separate"
	concurrent mode = "concurrent"
)

// Recipe is the flags that say which peptides a digest makes.
type Recipe struct {
	// Names are the values of --enzyme, as they were typed.
	Names []string

	// value is what the flags are bound to. The fields after it need work before they can be part of it.
	value            recipe.Recipe
	mode             mode
	missed           flagvalue.Counts
	miscleavage      flagvalue.Amounts
	siteProbability  flagvalue.Amounts
	minMass, maxMass textvalue.Amount

	enzymes *Enzymes
}

// Add gives a command all the flags.
func (f *Recipe) Add(cmd *cobra.Command, enzymes *Enzymes) {
	flags := cmd.Flags()
	f.AddEnzymeFlags(cmd, enzymes, "trypsin")
	flagvalue.AddChoice(cmd, &f.mode, "mode", "", "how several enzymes are combined", separate, concurrent).
		Aliases = map[string]mode{"sequential": separate}
	flags.VarP(&f.missed, "missed", "m", "allow up to `N` missed cleavages (default 0), or list a number for each enzyme")
	flags.Var(&f.miscleavage, "miscleavage", "leave this `PERCENT` of the sites uncut, at random, or list one for each enzyme")
	flags.Uint64Var(&f.value.Seed, "seed", f.value.Seed, "draw the sites of --miscleavage with the random seed `N`")
	f.addLengthFlags(flags)
	f.AddPeptideFlags(cmd)
	flagvalue.AddChoice(cmd, &f.value.PKa, "pka", "", "the pKa values for the column pi", peptide.IPC2, peptide.IPC, peptide.Stryer)
}

// AddEnzymeFlags sets the defaults, and adds the flags that name enzymes. A comparison,
// which has lists in place of the other flags, calls this and then AddPeptideFlags.
func (f *Recipe) AddEnzymeFlags(cmd *cobra.Command, enzymes *Enzymes, defaults ...string) {
	*f = Recipe{value: recipe.Default(), mode: separate, enzymes: enzymes}
	cmd.Flags().StringSliceVarP(&f.Names, "enzyme", "e", defaults, "use the enzyme `NAME`; repeatable; A+B mixes two")
	enzymes.AddTo(cmd)
}

// AddPeptideFlags adds the flags for the masses and the ends of peptides.
func (f *Recipe) AddPeptideFlags(cmd *cobra.Command) {
	f.addMassFlags(cmd.Flags())
	AddMassTypeFlag(cmd, &f.value.MassType)
	flagvalue.AddChoice(cmd, &f.value.Specificity, "specificity", "", "which ends of a peptide the enzyme must have cut",
		peptide.Full, peptide.Semi, peptide.NTerm, peptide.CTerm, peptide.None)
	cmd.Flags().BoolVar(&f.value.ClipMet, "clip-met", false, "also digest each protein without its first methionine")
	cmd.Flags().Var(&f.siteProbability, "site-probability", "cut a site with probability `P` (default 1), or list one for each enzyme")
	cmd.Flags().Var((*textvalue.Amount)(&f.value.MinProbability), "min-probability", "keep peptides whose probability is at least `P`")
}

// Resolve checks the flags, finds the enzymes, and returns the recipe. The plugins must be open.
func (f *Recipe) Resolve(ctx context.Context) (r recipe.Recipe, err error) {
	if err := f.checkLimits(); err != nil {
		return r, err
	}
	if slices.ContainsFunc(f.miscleavage, func(percent float64) bool { return percent > 100 }) {
		return r, usage.Errorf("--miscleavage is a percentage, from 0 to 100")
	}
	if slices.ContainsFunc(f.siteProbability, func(p float64) bool { return p == 0 || p > 1 }) {
		return r, usage.Errorf("--site-probability must be above 0 and at most 1")
	}
	r = f.value
	if r.Mixes, err = f.mixes(ctx); err != nil {
		return r, err
	}
	// One number limits all the sites in a peptide. A list limits only each enzyme's own.
	r.Missed = flagvalue.At(f.missed, 0)
	if len(f.missed) > 1 {
		r.Missed = peptide.Unlimited
	}
	if len(f.missed) > 0 && r.Unspecific() {
		f.enzymes.warn("--missed has no effect on an unspecific digest; limit the length instead")
	}
	return r, nil
}

// mixes finds the enzymes, and pairs them in order with the values of --missed, --miscleavage and --site-probability.
func (f *Recipe) mixes(ctx context.Context) (mixes []recipe.Mix, err error) {
	n := 0
	for _, names := range f.Names {
		var mix recipe.Mix
		for name := range strings.SplitSeq(names, "+") {
			entry, err := f.enzymes.Find(ctx, name)
			if err != nil {
				return nil, err
			}
			f.enzymes.WarnOfCaveat(entry.Enzyme)
			mix = append(mix, recipe.Enzyme{
				Enzyme: entry.Enzyme, Missed: flagvalue.At(f.missed, n), Miscleavage: flagvalue.At(f.miscleavage, n) / 100,
				SiteProbability: flagvalue.At(f.siteProbability, n),
			})
			n++
		}
		mixes = append(mixes, mix)
	}
	const wrongLength = "%s has %d values for %s; give one for all, or one for each"
	switch {
	case n == 0:
		return nil, usage.Errorf("--enzyme needs a name")
	case len(f.missed) > 1 && len(f.missed) != n:
		return nil, usage.Errorf(wrongLength, "--missed", len(f.missed), report.Counted(n, "enzyme"))
	case len(f.miscleavage) > 1 && len(f.miscleavage) != n:
		return nil, usage.Errorf(wrongLength, "--miscleavage", len(f.miscleavage), report.Counted(n, "enzyme"))
	case len(f.siteProbability) > 1 && len(f.siteProbability) != n:
		return nil, usage.Errorf(wrongLength, "--site-probability", len(f.siteProbability), report.Counted(n, "enzyme"))
	case f.mode == concurrent:
		return []recipe.Mix{slices.Concat(mixes...)}, nil
	}
	return mixes, nil
}
