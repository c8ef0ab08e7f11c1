package cli

import (
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// catalogFlags say which modifications are known, and which are fixed.
type catalogFlags struct {
	recipe.Mods
	unimodFile string
}

func (f *catalogFlags) add(flags *pflag.FlagSet, fixedUsage string) {
	flags.StringArrayVar(&f.Fixed, "fixed-mod", nil, fixedUsage)
	flags.StringArrayVar(&f.Definitions, "define-mod", nil, "define a modification as `NAME=WEIGHT[@SITES]`; repeatable")
	flags.StringVar(&f.unimodFile, "unimod", "", "know every modification in this unimod.xml `FILE`")
}

// settle completes Mods, and resolves them.
func (f *catalogFlags) settle() (catalog *chem.Catalog, fixed []chem.Rule, err error) {
	if f.unimodFile != "" {
		if f.Unimod, err = unimod.Read(f.unimodFile); err != nil {
			return nil, nil, err
		}
	}
	if catalog, fixed, err = f.Resolve(); err != nil {
		return nil, nil, usageError{err}
	}
	return catalog, fixed, nil
}
