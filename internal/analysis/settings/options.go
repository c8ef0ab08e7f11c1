package settings

import (
	"cmp"
	"io"
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Options are the settings that were given, as text, by key. A key has several values only if its setting is a list.
// Keys keep their meaning from release to release, so saved options need no migration.
type Options map[string][]string

// Has reports whether a key was given.
func (o Options) Has(key string) bool { return len(o[key]) > 0 }

// With returns a copy in which a key has other values. A key whose value is empty is left out.
func (o Options) With(key string, values ...string) Options {
	changed := o.Without(key)
	if len(values) > 0 && values[0] != "" {
		changed[key] = values
	}
	return changed
}

// Without returns a copy that lacks a key.
func (o Options) Without(key string) Options {
	changed := Options{}
	maps.Copy(changed, o)
	delete(changed, key)
	return changed
}

// Over returns these options together with those of a lower level, such as a configuration, that they do not overrule.
// A key overrules itself, and also those that would contradict it: a grid overrules a fixed tolerance, for example.
// So the settings of one transfer can serve as the configuration of another kind of transfer.
func (o Options) Over(lower Options) Options {
	merged := Options{}
	for name, values := range lower {
		if !slices.ContainsFunc(keysByName[name].overruledBy, o.Has) {
			merged[name] = values
		}
	}
	maps.Copy(merged, o)
	return merged
}

// OverSaved is Over for the options of a saved folder. Of those it takes none that names a program to run.
func (o Options) OverSaved(saved Options) Options {
	trusted := maps.Clone(saved)
	maps.DeleteFunc(trusted, func(name string, _ []string) bool { return keysByName[name].local })
	return o.Over(trusted)
}

// WithoutReadingKeys returns a copy that lacks the keys that act on the reading of the files.
func (o Options) WithoutReadingKeys() Options {
	rest := maps.Clone(o)
	maps.DeleteFunc(rest, func(name string, _ []string) bool { return keysByName[name].reading })
	return rest
}

// ChangedReadingKey returns the first key that acts on the reading of the files and differs from the saved one, if there is any.
func (o Options) ChangedReadingKey(saved Options) (key string, found bool) {
	for _, name := range slices.Sorted(maps.Keys(o)) {
		if keysByName[name].reading && !slices.Equal(o[name], saved[name]) {
			return name, true
		}
	}
	return "", false
}

func configHeading(command string) string {
	return "For pepfleet " + command + " --config. A flag that is not here has its default."
}

// ConfigOpening begins all that WriteConfig writes for a command.
func ConfigOpening(command string) string { return "# " + configHeading(command) }

// WriteConfig writes the options as a configuration file for a command. The remark is added to the comment at its head.
func (o Options) WriteConfig(w io.Writer, command, remark string) error {
	scalar := func(value string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value} }
	section := &yaml.Node{Kind: yaml.MappingNode}
	for _, name := range slices.Sorted(maps.Keys(o)) {
		value := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: lists.Map(o[name], scalar)}
		if len(value.Content) == 1 {
			value = value.Content[0]
		}
		section.Content = append(section.Content, scalar(name), value)
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	err := encoder.Encode(&yaml.Node{
		Kind:        yaml.MappingNode,
		Content:     []*yaml.Node{scalar(command), section},
		HeadComment: configHeading(command) + remark,
	})
	return cmp.Or(err, encoder.Close())
}
