package recipeflags

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Catalog is the flags that say which modifications are known, and which are fixed.
type Catalog struct {
	recipe.Mods
	UnimodFile string
}

// Add gives a command the flags. What --fixed-mod means differs between commands, so its help is theirs to give.
func (c *Catalog) Add(flags *pflag.FlagSet, fixedHelp string) {
	flags.StringArrayVar(&c.Fixed, "fixed-mod", nil, fixedHelp)
	flags.StringArrayVar(&c.Definitions, "define-mod", nil, "define a modification as `NAME=WEIGHT[@SITES]`; repeatable")
	flags.StringVar(&c.UnimodFile, "unimod", "", "know every modification in this unimod.xml `FILE`")
}

// Load reads the Unimod file into Mods, and resolves those.
func (c *Catalog) Load() (catalog *chem.Catalog, fixed []chem.Rule, err error) {
	if c.UnimodFile != "" {
		if c.Unimod, err = unimod.Read(c.UnimodFile); err != nil {
			return nil, nil, err
		}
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
