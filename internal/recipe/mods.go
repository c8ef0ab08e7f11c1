package recipe

import (
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Mods are the modifications that a user has added and fixed, as they were given, so that they can travel with a job.
type Mods struct {
	Unimod             []chem.Mod
	Definitions, Fixed []string
}

// DefinitionError is a fault in one of Mods.Definitions.
type DefinitionError struct{ error }

// Resolve returns all modifications that are known, and the rules of the fixed ones.
// An error that is not a DefinitionError is about the fixed ones.
func (m Mods) Resolve() (catalog *chem.Catalog, fixed []chem.Rule, err error) {
	catalog = chem.NewCatalog()
	catalog.AddUnimod(m.Unimod)
	for _, text := range m.Definitions {
		if err := catalog.Define(text); err != nil {
			return nil, nil, DefinitionError{err}
		}
	}
	for _, text := range m.Fixed {
		rules, err := catalog.Rules(text, false)
		if err != nil {
			return nil, nil, err
		}
		fixed = append(fixed, rules...)
	}
	return catalog, fixed, chem.CheckFixed(fixed)
}
