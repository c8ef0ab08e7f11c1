package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// chemistryFlags say what residues weigh and how they are modified.
type chemistryFlags struct {
	fixed, variable []string
	maxMods         count
	labels          []string
	residues        []string
	definitions     []string
	unimod          string
	byCounts        bool
}

func (c *chemistryFlags) addFlags(flags *pflag.FlagSet) {
	c.maxMods = 3
	flags.StringArrayVar(&c.fixed, "fixed-mod", nil, "put `MOD[@SITES]` on every such site, as in Carbamidomethyl@C; repeatable")
	flags.StringArrayVar(&c.variable, "variable-mod", nil, "give the forms with and without `MOD[@SITES]`, as in Phospho@STY; repeatable")
	flags.Var(&c.maxMods, "max-mods", "most variable modifications on one peptide")
	flags.StringSliceVar(&c.labels, "label", nil, "label every residue with an `ISOTOPE`: 13C, 15N or both")
	flags.StringArrayVar(&c.residues, "residue", nil, "define a residue as `LETTER=WEIGHT`, a formula or a mass; repeatable")
	flags.StringArrayVar(&c.definitions, "define-mod", nil, "define a modification as `NAME=WEIGHT[@SITES]`; repeatable")
	flags.StringVar(&c.unimod, "unimod", "", "know every modification in this unimod.xml `FILE`")
}

func (c *chemistryFlags) addByCountsFlag(flags *pflag.FlagSet) {
	flags.BoolVar(&c.byCounts, "by-counts", false, "one row for all forms that differ only in where their modifications are")
}

func addMassTypeFlag(cmd *cobra.Command, t *chem.MassType) {
	addChoice(cmd, t, "mass", "", "kind of mass", chem.Monoisotopic, chem.Average).
		aliases = map[string]chem.MassType{"monoisotopic": chem.Monoisotopic, "avg": chem.Average}
}

func (c *chemistryFlags) resolve() (chem.Chemistry, *chem.Catalog, chem.Scheme, error) {
	chemistry, err := c.chemistry()
	if err != nil {
		return chem.Chemistry{}, nil, chem.Scheme{}, err
	}
	catalog, err := c.catalog()
	if err != nil {
		return chem.Chemistry{}, nil, chem.Scheme{}, err
	}
	scheme, err := c.scheme(catalog)
	return chemistry, catalog, scheme, err
}

func (c *chemistryFlags) chemistry() (chemistry chem.Chemistry, err error) {
	for _, text := range c.labels {
		if err := chemistry.AddLabel(text); err != nil {
			return chemistry, usagef("--label: %w", err)
		}
	}
	for _, text := range c.residues {
		if err := chemistry.AddResidue(text); err != nil {
			return chemistry, usagef("--residue: %w", err)
		}
	}
	return chemistry, nil
}

func (c *chemistryFlags) catalog() (*chem.Catalog, error) {
	catalog := chem.NewCatalog()
	if c.unimod != "" {
		mods, err := unimod.Read(c.unimod)
		if err != nil {
			return nil, err
		}
		catalog.AddUnimod(mods)
	}
	for _, text := range c.definitions {
		if err := catalog.Define(text); err != nil {
			return nil, usagef("--define-mod: %w", err)
		}
	}
	return catalog, nil
}

func (c *chemistryFlags) scheme(catalog *chem.Catalog) (chem.Scheme, error) {
	scheme := chem.Scheme{MaxVariable: int(c.maxMods), ByCounts: c.byCounts}
	for _, flag := range []struct {
		name     string
		texts    []string
		variable bool
	}{{"--fixed-mod", c.fixed, false}, {"--variable-mod", c.variable, true}} {
		for _, text := range flag.texts {
			rules, err := catalog.Rules(text, flag.variable)
			if err != nil {
				return scheme, usagef("%s: %w", flag.name, err)
			}
			scheme.Rules = append(scheme.Rules, rules...)
		}
	}
	if err := chem.CheckFixed(scheme.Rules); err != nil {
		return scheme, usagef("--fixed-mod: %w", err)
	}
	return scheme, nil
}
