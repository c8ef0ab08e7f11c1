package recipe

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Mods are the modifications that a user has added and fixed, as they were given, so that they can travel with a job.
type Mods struct {
	Unimod             []chem.Mod
	Definitions, Fixed []string
}

// Resolve returns all modifications that are known, and the rules of the fixed ones. Errors name the flag.
func (m Mods) Resolve() (catalog *chem.Catalog, fixed []chem.Rule, err error) {
	catalog = chem.NewCatalog()
	catalog.AddUnimod(m.Unimod)
	for _, text := range m.Definitions {
		if err := catalog.Define(text); err != nil {
			return nil, nil, fmt.Errorf("--define-mod: %w", err)
		}
	}
	for _, text := range m.Fixed {
		rules, err := catalog.Rules(text, false)
		if err != nil {
			return nil, nil, fmt.Errorf("--fixed-mod: %w", err)
		}
		fixed = append(fixed, rules...)
	}
	if err := chem.CheckFixed(fixed); err != nil {
		return nil, nil, fmt.Errorf("--fixed-mod: %w", err)
	}
	return catalog, fixed, nil
}
