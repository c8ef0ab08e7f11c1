package pepindex

import (
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// StoredSettings are Settings with the keys of version 1 of the format, in their order, on which the
// fingerprint of an unfinished index depends. Only the settings that the format names or places
// otherwise than a recipe does are listed. All others, a new one too, are stored by the embedded Recipe.
type StoredSettings struct {
	Mixes []recipe.Mix `json:"enzymes"`
	recipe.Recipe
	ILEqual   bool             `json:"il_equal"`
	MassType  peptide.MassType `json:"mass_type"`
	Chemistry chem.Chemistry   `json:"chemistry,omitzero"`
	Fixed     []chem.Rule      `json:"fixed,omitempty"`
	Decoys    decoy.Method     `json:"decoys,omitempty"`
	Seed      uint64           `json:"seed"`
}

// Stored returns the settings as a manifest or a plan holds them.
func (s Settings) Stored() StoredSettings {
	// The keys of these three are not in the format.
	rest := s.Recipe
	rest.Mixes = nil
	rest.Scheme = chem.Scheme{}
	rest.PKa = ""
	return StoredSettings{
		Mixes: s.Mixes, Recipe: rest, ILEqual: s.ILEqual,
		MassType: s.MassType, Chemistry: s.Chemistry, Fixed: s.Scheme.Rules, Decoys: s.Decoys, Seed: s.Seed,
	}
}

// settings is the inverse of Stored.
func (s StoredSettings) settings() Settings {
	r := s.Recipe
	r.Mixes = s.Mixes
	r.Seed = s.Seed
	r.MassType = s.MassType
	r.Chemistry = s.Chemistry
	r.Scheme.Rules = s.Fixed
	return Settings{Recipe: r, ILEqual: s.ILEqual, Decoys: s.Decoys}
}

// storedManifest is the JSON of a Manifest.
type storedManifest struct {
	Manifest
	Settings StoredSettings `json:"settings"`
	Parts    []Part         `json:"parts"`
}
