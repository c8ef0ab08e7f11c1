package proteome

import (
	"crypto/sha256"
	"fmt"
	"maps"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Conceal returns the checksum that stands for a text of any length in the settings of a manifest.
func Conceal(text string) string { return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text))) }

// Published returns settings as an index stores them: with checksums for plugins' options, since one may be a whole file.
func Published(settings pepindex.Settings) pepindex.Settings {
	settings.Recipe = settings.WithEnzymes(func(e *recipe.Enzyme) {
		if e.Plugin != nil {
			shown := *e.Plugin
			shown.Options = maps.Clone(shown.Options)
			for name, value := range shown.Options {
				shown.Options[name] = Conceal(value)
			}
			e.Plugin = &shown
		}
	})
	return settings
}
