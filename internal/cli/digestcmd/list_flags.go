package digestcmd

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/scoreflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/transition"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// listFlags are what the commands precursors and assay share: the flags of a digest, and those of its ions.
type listFlags struct {
	term       *terminal.Terminal
	configFile *config.File
	plugins    *pluginflags.Flags
	enzymes    *recipeflags.Enzymes

	recipe recipeflags.Recipe
	mods   modFlags
	scores scoreflags.Flags
	fleet  fleetflags.Flags

	charges         flagvalue.Charges
	usualCharges    []int
	minMZ, maxMZ    textvalue.Amount
	collisionEnergy textvalue.Amount
	transitions     textvalue.Count
}

func (f *listFlags) addIonFlags(cmd *cobra.Command, usualCharges string) {
	flags := cmd.Flags()
	f.transitions = transition.Usual
	flags.Var(&f.charges, "charge", "the charges of the precursors, as in 2,3 or 2:4 (default "+usualCharges+")")
	flags.Var(&f.minMZ, "min-mz", "keep precursors of at least this `MZ`")
	flags.Var(&f.maxMZ, "max-mz", "keep precursors of at most this `MZ`")
	flags.Var(&f.transitions, "transitions", "list `N` transitions for each precursor, for Skyline")
	flags.Var(&f.collisionEnergy, "collision-energy", "the normalised collision `ENERGY`, in the lists that have one")
}

func (f *listFlags) addDigestFlags(cmd *cobra.Command) {
	f.recipe.Add(cmd, f.enzymes)
	f.mods.add(cmd.Flags())
	f.mods.addLabelFlags(cmd)
	f.scores.Add(cmd.Flags(), f.plugins)
	f.plugins.Add(cmd.Flags())
	f.fleet.AddDetachable(cmd, f.term)
}

// ions is the checked values of addIonFlags.
type ions struct {
	charges      []int
	minMZ, maxMZ chem.Mass
	list         precursorlist.Settings
}

func (f *listFlags) resolveIons() (ions, error) {
	charges := slices.Compact(slices.Sorted(slices.Values(f.charges)))
	if len(charges) == 0 {
		charges = f.usualCharges
	}
	switch {
	case charges[0] < 1 || slices.Max(charges) > column.MaxCharge:
		return ions{}, usage.Errorf("--charge must be from 1 to %d", column.MaxCharge)
	case f.maxMZ != 0 && f.minMZ > f.maxMZ:
		return ions{}, usage.Errorf("--min-mz %s is above --max-mz %s", &f.minMZ, &f.maxMZ)
	case f.transitions < 1:
		return ions{}, usage.Errorf("--transitions must be at least 1")
	}
	return ions{
		charges: charges, minMZ: massOf(f.minMZ), maxMZ: massOf(f.maxMZ),
		list: precursorlist.Settings{CollisionEnergy: float64(f.collisionEnergy), Transitions: int(f.transitions)},
	}, nil
}

func massOf(daltons textvalue.Amount) chem.Mass {
	const heaviest = 9e9 // just under the largest Mass
	return chem.Mass(min(daltons, heaviest)*1e9 + 0.5)
}

// resolveDigest returns the recipe, and the scorers with their columns. sequences are those of -s, and source is what filters may test.
func (f *listFlags) resolveDigest(
	ctx context.Context, sequences []string, source column.Source,
) (r recipe.Recipe, s scoring.Settings, scores []column.Column, err error) {
	if err := f.fleet.Prepare(ctx, f.plugins); err != nil {
		return r, s, nil, err
	}
	if r, err = f.recipe.Resolve(ctx); err != nil {
		return r, s, nil, err
	}
	if err := f.mods.applyTo(&r, sequences); err != nil {
		return r, s, nil, err
	}
	recipeflags.WarnOfHiddenForms(r.Scheme, f.term.Warn)
	if s, scores, err = f.scores.Resolve(ctx, source); err != nil {
		return r, s, nil, err
	}
	return r, s, scores, f.plugins.CheckOptionsHaveOwners(ctx)
}

// inputs adds the files of the flags to some others. An output may replace none of them.
func (f *listFlags) inputs(paths, lists []string) []string {
	return slices.Concat(paths, lists, []string{f.configFile.Path}, f.enzymes.Files, f.mods.files())
}
