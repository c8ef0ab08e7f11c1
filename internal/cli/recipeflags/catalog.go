package recipeflags

import (
	"errors"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Catalog is the flags that say which modifications are known, and which are fixed.
type Catalog struct {
	recipe.Mods
	UnimodFiles textvalue.Files
}

// Add gives a command the flags. What --fixed-mod means differs between commands, so its help is theirs to give.
func (c *Catalog) Add(flags *pflag.FlagSet, fixedHelp string) {
	flags.StringArrayVar(&c.Fixed, "fixed-mod", nil, fixedHelp)
	c.AddDefinitionFlags(flags)
}

// AddDefinitionFlags adds only the flags that make more modifications known.
func (c *Catalog) AddDefinitionFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&c.Definitions, "define-mod", nil, "define a modification as `NAME=WEIGHT[@SITES]`; repeatable")
	flags.Var(&c.UnimodFiles, "unimod", "read further modifications from this unimod.xml `FILE`; repeatable")
}

// Load reads the Unimod files into Mods, and resolves those.
func (c *Catalog) Load() (catalog *chem.Catalog, fixed []chem.Rule, err error) {
	if c.Unimod, err = readUnimod(c.UnimodFiles); err != nil {
		return nil, nil, err
	}
	catalog, fixed, err = c.Resolve()
	if _, ok := errors.AsType[recipe.DefinitionError](err); ok {
		return nil, nil, usage.Errorf("--define-mod: %w", err)
	}
	if err != nil {
		return nil, nil, usage.Errorf("--fixed-mod: %w", err)
	}
	return catalog, fixed, nil
}

// readUnimod returns the modifications of all the files. Where two files have one name, the later one's counts.
func readUnimod(paths []string) (all []chem.Mod, err error) {
	for _, path := range paths {
		mods, err := unimod.Read(path)
		if err != nil {
			return nil, err
		}
		all = slices.DeleteFunc(all, func(earlier chem.Mod) bool {
			return slices.ContainsFunc(mods, func(later chem.Mod) bool { return later.Name == earlier.Name })
		})
		all = append(all, mods...)
	}
	return all, nil
}
