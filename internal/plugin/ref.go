package plugin

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// Ref names a plugin in a job. It holds no path: a worker runs only the programs that it was started with.
type Ref struct {
	Name    string            `json:"name"`
	Version string            `json:"version"`
	Options map[string]string `json:"options,omitempty"`
}

// ID is what a worker offers and a job needs.
func (r Ref) ID() string { return r.Name + "@" + r.Version }

// IDs returns the ID of each plugin.
func IDs(refs ...Ref) (ids []string) {
	for _, ref := range refs {
		ids = append(ids, ref.ID())
	}
	return ids
}

// String adds the options to the ID, with long values shortened.
func (r Ref) String() string {
	text := r.ID()
	for _, name := range slices.Sorted(maps.Keys(r.Options)) {
		if value := r.Options[name]; len(value) <= 40 {
			text += fmt.Sprintf(" %s=%q", name, value)
		} else {
			text += fmt.Sprintf(" %s=%.40q...", name, value)
		}
	}
	return text
}

// maxRecordedOption is the length of the longest value that RecordedOptions shows. A longer one is a file's text as a rule.
const maxRecordedOption = 4 << 10

// RecordedOptions returns the options of plugins as a manifest shows them, by PLUGIN.OPTION. It is nil if there are none.
func RecordedOptions(refs ...Ref) (options map[string]string) {
	for _, ref := range refs {
		for name, value := range ref.Options {
			if len(value) > maxRecordedOption {
				value = fmt.Sprintf("%d bytes with SHA-256 %x", len(value), sha256.Sum256([]byte(value)))
			}
			if options == nil {
				options = map[string]string{}
			}
			options[ref.Name+"."+name] = value
		}
	}
	return options
}

// Plugin is a program that has described itself.
type Plugin struct {
	Path string
	*pluginv1.Description
}

// Ref names the plugin with its default options.
func (p *Plugin) Ref() Ref { return Ref{Name: p.GetName(), Version: p.GetVersion()} }
