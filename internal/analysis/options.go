package analysis

import (
	"io"
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"
)

// Options are the values of the flags that were given, by name. Flags keep
// their meaning from release to release, so saved settings need no migration.
type Options map[string][]string

// With returns a copy in which an option has other values, or without any is absent.
func (o Options) With(name string, values ...string) Options {
	changed := maps.Clone(o)
	if changed == nil {
		changed = Options{}
	}
	if changed[name] = values; len(values) == 0 || values[0] == "" {
		delete(changed, name)
	}
	return changed
}

// WriteConfig writes a file that --config takes.
func (o Options) WriteConfig(w io.Writer) error { return o.writeConfig(w, "") }

func (a *Analysis) writeSettings(w io.Writer) error {
	if len(a.ident.Elsewhere) > 0 {
		return a.Options.writeConfig(w, "\nThey do not confine the run to its group's peptides, as the study's settings and --from do.")
	}
	return a.Options.WriteConfig(w)
}

func (o Options) writeConfig(w io.Writer, caveat string) error {
	text := func(value string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value} }
	section := &yaml.Node{Kind: yaml.MappingNode}
	for _, name := range slices.Sorted(maps.Keys(o)) {
		value := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for _, item := range o[name] {
			value.Content = append(value.Content, text(item))
		}
		if len(value.Content) == 1 {
			value = value.Content[0]
		}
		section.Content = append(section.Content, text(name), value)
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	if err := encoder.Encode(&yaml.Node{
		Kind: yaml.MappingNode, Content: []*yaml.Node{text("transfer"), section},
		HeadComment: "For pepfleet transfer --config. A flag that is not here has its default." + caveat,
	}); err != nil {
		return err
	}
	return encoder.Close()
}
