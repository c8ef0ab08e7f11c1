package digestcmd

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// addLabelFlags adds the flags for blocked cuts and for channels.
func (f *modFlags) addLabelFlags(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.blocking, "blocking-mod", nil,
		"add a variable `MOD[@SITES]` that stops the cut at its residue, as in GlyGly@K; repeatable")
	cmd.Flags().StringArrayVar(&f.channels, "channel", nil,
		"give each peptide in the channel `NAME=MOD@SITES[+MOD@SITES]`, as in heavy=Lys8@K+Arg10@R or light=; repeatable")
}

// applyLabels adds the blocking modifications and the channels to a recipe that has its other modifications.
func (f *modFlags) applyLabels(r *recipe.Recipe, catalog *chem.Catalog) error {
	for _, text := range f.blocking {
		rules, err := catalog.Rules(text, true)
		if err != nil {
			return usage.Errorf("--blocking-mod: %w", err)
		}
		for i := range rules {
			rules[i].Blocks = rules[i].Site.Place == chem.OnResidue
		}
		if !slices.ContainsFunc(rules, func(rule chem.Rule) bool { return rule.Blocks }) {
			return usage.Errorf("--blocking-mod %s names no residue at which it could stop a cut; use --variable-mod", text)
		}
		r.Scheme.Rules = append(r.Scheme.Rules, rules...)
	}
	switch {
	case r.HasBlockingMods() && r.Scheme.ByCounts:
		return usage.Errorf("--by-counts does not go with --blocking-mod, whose place decides which peptides there are")
	case r.HasBlockingMods() && r.AsksForProbabilities():
		return usage.Wrap(digest.ErrBlockedProbability)
	}
	for _, text := range f.channels {
		if err := r.AddChannel(catalog, text); err != nil {
			return usage.Errorf("--channel %q: %w", text, err)
		}
	}
	return nil
}

func addOwnerFlag(cmd *cobra.Command, owner *occurrence.Owner) {
	flagvalue.AddChoice(cmd, owner, "unique-by", "", "keep the peptides that, among all the inputs, belong to only one",
		occurrence.Protein, occurrence.Gene, occurrence.Taxon, occurrence.File)
}

// uniqueFlags keep the peptides that only one protein, gene, taxon or file has.
type uniqueFlags struct{ value digest.Uniqueness }

func (f *uniqueFlags) add(cmd *cobra.Command) {
	addOwnerFlag(cmd, &f.value.By)
	cmd.Flags().BoolVar(&f.value.ILEqual, "il-equal", false, "treat I and L as the same residue in --unique-by")
}

// resolve ignores --il-equal alone, which a configuration may hold for other commands.
func (f *uniqueFlags) resolve() digest.Uniqueness {
	if f.value.By == "" {
		return digest.Uniqueness{}
	}
	return f.value
}
