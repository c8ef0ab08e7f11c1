package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/report"
)

// mode is how several enzymes work together.
type mode string

const (
	separate   mode = "separate"
	concurrent mode = "concurrent"
)

// recipeFlags say which peptides a digest makes.
type recipeFlags struct {
	spec             digest.Spec
	enzymeFile       string
	enzymes          []string
	mode             mode
	missed           list[count, *count]
	miscleavage      list[amount, *amount]
	minMass, maxMass amount
}

func (a *app) addRecipeFlags(cmd *cobra.Command, f *recipeFlags) {
	flags := cmd.Flags()
	a.addEnzymeFlags(cmd, f, "trypsin")
	addChoice(cmd, &f.mode, "mode", "", "how several enzymes work", separate, concurrent).
		aliases = map[string]mode{"sequential": separate}
	flags.VarP(&f.missed, "missed", "m", "at most `N` missed cleavages (default 0); a list has one for each enzyme")
	flags.Var(&f.miscleavage, "miscleavage", "fail at random on this `PERCENT` of sites; a list has one for each enzyme")
	flags.Uint64Var(&f.spec.Seed, "seed", 1, "`N` that makes --miscleavage repeatable")
	flags.Var((*count)(&f.spec.Limits.MinLength), "min-length", "keep peptides of at least N residues")
	flags.Var((*count)(&f.spec.Limits.MaxLength), "max-length", "keep peptides of at most N residues")
	f.addPeptideFlags(cmd)
	f.spec.PKa = peptide.IPC2
	addChoice(cmd, &f.spec.PKa, "pka", "", "pKa set of the pi column", peptide.IPC2, peptide.IPC, peptide.Stryer)
}

// addEnzymeFlags and addPeptideFlags are the ones that a comparison has too.
func (a *app) addEnzymeFlags(cmd *cobra.Command, f *recipeFlags, defaults ...string) {
	f.mode = separate
	cmd.Flags().StringSliceVarP(&f.enzymes, "enzyme", "e", defaults, "enzyme `NAME`; repeatable, and A+B is both at once")
	complete(cmd, "enzyme", func() []string { return a.enzymeNames(f.enzymeFile) })
	addEnzymeFileFlag(cmd.Flags(), &f.enzymeFile)
}

func (f *recipeFlags) addPeptideFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.spec.Specificity, f.spec.MassType = peptide.Full, peptide.Monoisotopic
	flags.Var(&f.minMass, "min-mass", "keep peptides of at least `DA`")
	flags.Var(&f.maxMass, "max-mass", "keep peptides of at most `DA`")
	addMassTypeFlag(cmd, &f.spec.MassType)
	addChoice(cmd, &f.spec.Specificity, "specificity", "", "which ends must be sites",
		peptide.Full, peptide.Semi, peptide.NTerm, peptide.CTerm, peptide.None)
	flags.BoolVar(&f.spec.ClipMet, "clip-met", false, "also the peptides of the protein without its first M")
}

func (a *app) digestSpec(ctx context.Context, f *recipeFlags) (spec digest.Spec, err error) {
	spec = f.spec
	limits := &spec.Limits
	limits.MinMass, limits.MaxMass = peptide.MassOf(float64(f.minMass)), peptide.MassOf(float64(f.maxMass))
	switch {
	case limits.MaxLength != 0 && limits.MinLength > limits.MaxLength:
		return spec, usagef("--min-length %d is above --max-length %d", limits.MinLength, limits.MaxLength)
	case limits.MaxMass != 0 && limits.MinMass > limits.MaxMass:
		return spec, usagef("--min-mass %s is above --max-mass %s", &f.minMass, &f.maxMass)
	case slices.ContainsFunc(f.miscleavage, func(percent amount) bool { return percent > 100 }):
		return spec, usagef("--miscleavage is a percentage, from 0 to 100")
	}
	if spec.Mixes, err = a.mixes(ctx, f); err != nil {
		return spec, err
	}
	// One number limits all the sites in a peptide; a list, only each enzyme's own.
	if spec.Missed = int(f.missed.at(0)); len(f.missed) > 1 {
		spec.Missed = peptide.Unlimited
	}
	specific := slices.ContainsFunc(slices.Concat(spec.Mixes...), func(e digest.Enzyme) bool { return !e.Unspecific })
	if len(f.missed) > 0 && (spec.Specificity == peptide.None || !specific) {
		a.talk.warn("--missed has no effect on an unspecific digest; limit the length instead")
	}
	return spec, nil
}

func (a *app) mixes(ctx context.Context, f *recipeFlags) ([]digest.Mix, error) {
	var mixes []digest.Mix
	n, finder := 0, enzymeFinder{app: a, file: f.enzymeFile}
	for _, names := range f.enzymes {
		if len(mixes) == 0 || f.mode == separate {
			mixes = append(mixes, nil)
		}
		for name := range strings.SplitSeq(names, "+") {
			entry, err := finder.find(ctx, name)
			if err != nil {
				return nil, err
			}
			a.warnOfCaveat(entry.Enzyme)
			mix := &mixes[len(mixes)-1]
			*mix = append(*mix, digest.Enzyme{Enzyme: entry.Enzyme, Missed: int(f.missed.at(n)), Miscleavage: float64(f.miscleavage.at(n)) / 100})
			n++
		}
	}
	switch {
	case n == 0:
		return nil, usagef("--enzyme needs a name")
	case len(f.missed) > 1 && len(f.missed) != n:
		return nil, usagef("--missed has %d values for %s; give one for all, or one for each", len(f.missed), report.Counted(n, "enzyme"))
	case len(f.miscleavage) > 1 && len(f.miscleavage) != n:
		return nil, usagef("--miscleavage has %d values for %s; give one for all, or one for each", len(f.miscleavage), report.Counted(n, "enzyme"))
	}
	return mixes, nil
}
