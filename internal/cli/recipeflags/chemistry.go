package recipeflags

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Chemistry is the flags that say what residues weigh and how they are modified.
type Chemistry struct {
	Catalog  Catalog
	variable []string
	labels   []string
	residues []string
	scheme   chem.Scheme
}

// Add gives a command all the flags but those of AddFormFlags.
func (c *Chemistry) Add(flags *pflag.FlagSet) {
	c.scheme.MaxVariable = 3
	c.Catalog.Add(flags, "put `MOD[@SITES]` on every such site, as in Carbamidomethyl@C; repeatable")
	flags.StringArrayVar(&c.variable, "variable-mod", nil, "give the forms with and without `MOD[@SITES]`, as in Phospho@STY; repeatable")
	flags.Var((*textvalue.Count)(&c.scheme.MaxVariable), "max-mods", "put at most N variable modifications on one peptide")
	flags.StringSliceVar(&c.labels, "label", nil, "label every residue with an `ISOTOPE`: 13C, 15N or both")
	flags.StringArrayVar(&c.residues, "residue", nil, "define a residue as `LETTER=WEIGHT`, a formula or a mass; repeatable")
}

// AddFormFlags adds the flags of a command that lists the variable forms of peptides.
func (c *Chemistry) AddFormFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&c.scheme.ReplaceFixed, "replace-fixed", false, "let a variable modification replace a fixed one, as acetyl does TMT")
	flags.BoolVar(&c.scheme.ByCounts, "by-counts", false, "write one row for all forms that differ only in where their modifications are")
}

// WarnOfHiddenForms tells of the variable modifications that a fixed one keeps from their sites.
func WarnOfHiddenForms(scheme chem.Scheme, warn func(string)) {
	for _, hidden := range scheme.Hidden() {
		warn(fmt.Sprintf("the variable modification %s gives no form where the fixed %s has the site; "+
			"--replace-fixed lets a variable modification replace a fixed one", hidden.Variable, hidden.Fixed))
	}
}

// AddMassTypeFlag adds --mass, whose default is what t holds.
func AddMassTypeFlag(cmd *cobra.Command, t *chem.MassType) {
	flagvalue.AddChoice(cmd, t, "mass", "", "whether masses are monoisotopic or average", chem.Monoisotopic, chem.Average).
		Aliases = map[string]chem.MassType{"monoisotopic": chem.Monoisotopic, "avg": chem.Average}
}

// Resolve returns the weights of residues, all modifications that are known, and the rules of those that were asked for.
func (c *Chemistry) Resolve() (chemistry chem.Chemistry, catalog *chem.Catalog, scheme chem.Scheme, err error) {
	for _, text := range c.labels {
		if err := chemistry.AddLabel(text); err != nil {
			return chemistry, nil, scheme, usage.Errorf("--label: %w", err)
		}
	}
	for _, text := range c.residues {
		if err := chemistry.AddResidue(text); err != nil {
			return chemistry, nil, scheme, usage.Errorf("--residue: %w", err)
		}
	}
	scheme = c.scheme
	if catalog, scheme.Rules, err = c.Catalog.Load(); err != nil {
		return chemistry, nil, scheme, err
	}
	for _, text := range c.variable {
		rules, err := catalog.Rules(text, true)
		if err != nil {
			return chemistry, nil, scheme, usage.Errorf("--variable-mod: %w", err)
		}
		scheme.Rules = append(scheme.Rules, rules...)
	}
	return chemistry, catalog, scheme, nil
}
