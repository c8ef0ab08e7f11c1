package settings

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/pepfleet/pepfleet/internal/suggest"
)

const (
	// version is that of a file that names none.
	version    = 1
	versionKey = "version"
	// maxValues stops aliases that multiply each other.
	maxValues = 100_000
)

// Schema has the keys that a configuration may have, each after its sections: "index.build.missed".
type Schema struct {
	// Sections hold other keys, and Values a value or a list. A key may be both.
	Sections, Values []string
	// Records is the key of a list whose items have keys of their own.
	Records string
}

// Config is a configuration file.
type Config struct {
	// Values has what the keys were given, as it was typed. A key without a value is left out.
	Values map[string][]string
	// Records is nil if the file has none.
	Records *yaml.Node

	schema Schema
	path   string
	count  int
}

// ParseConfig refuses a key that the schema lacks.
func ParseConfig(data []byte, path string, schema Schema) (*Config, error) {
	c := &Config{Values: map[string][]string{}, schema: schema, path: path}
	document, err := Parse(data, path)
	if document == nil || IsEmpty(document.Content[0]) {
		return c, err
	}
	root := document.Content[0]
	if root.Kind != yaml.MappingNode {
		return nil, c.errorf(root, `expected lines such as "missed: 2", with a space after the colon; a TOML file needs the extension .toml`)
	}
	// The version comes first: a later one may have keys that this one does not know.
	if given := Find(root, versionKey); given != nil && given.Value != strconv.Itoa(version) {
		return nil, c.errorf(given, "the file has version %.20s, and this pepfleet reads up to %d; use a newer one", given.Value, version)
	}
	return c, c.addSection("", root)
}

// Find returns the value of a key, or nil.
func Find(mapping *yaml.Node, key string) *yaml.Node {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if mapping.Kind == yaml.MappingNode && strings.EqualFold(pair[0].Value, key) {
			return pair[1]
		}
	}
	return nil
}

func (c *Config) errorf(node *yaml.Node, format string, args ...any) error {
	return ErrorAt(c.path, node, fmt.Errorf(format, args...))
}

func (c *Config) spend(node *yaml.Node) error {
	if c.count += 1 + len(node.Content); c.count > maxValues {
		return c.errorf(node, "the file has over %d values, counting what its aliases stand for", maxValues)
	}
	return nil
}

func (c *Config) addSection(prefix string, section *yaml.Node) error {
	if err := c.spend(section); err != nil {
		return err
	}
	if merged := Resolve(Find(section, "<<")); merged != nil { // first, since the section's own keys win
		sources := slices.Clone(items(merged))
		slices.Reverse(sources)
		for _, source := range sources {
			if source = Resolve(source); source.Kind != yaml.MappingNode {
				return c.errorf(source, `"<<" takes the alias of a section`)
			} else if err := c.addSection(prefix, source); err != nil {
				return err
			}
		}
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(section.Content, 2) {
		key := prefix + strings.ToLower(pair[0].Value)
		if seen[key] {
			return c.errorf(pair[0], "the key %q stands twice; give it once, with a list if it has several values", key)
		}
		if seen[key] = true; key == versionKey || pair[0].Value == "<<" {
			continue
		}
		if err := c.add(key, pair[0], Resolve(pair[1])); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) add(key string, place, value *yaml.Node) error {
	isSection, isValue := slices.Contains(c.schema.Sections, key), slices.Contains(c.schema.Values, key)
	switch {
	case key == c.schema.Records:
		c.Records = value
	case !isSection && !isValue:
		return c.errorf(place, "unknown key %.80q%s", key, c.hint(key))
	case IsEmpty(value):
		delete(c.Values, key)
	case isSection && value.Kind == yaml.MappingNode:
		return c.addSection(key+".", value)
	case isValue:
		return c.addValues(key, value)
	default:
		return c.errorf(place, `%q is a section: expected indented lines below it, such as "missed: 2", with a space after the colon`, key)
	}
	return nil
}

// hint compares last parts, lest a long section's name make all its keys look alike.
func (c *Config) hint(key string) string {
	cut := strings.LastIndexByte(key, '.') + 1
	var siblings []string
	for _, known := range slices.Concat(c.schema.Values, c.schema.Sections, []string{c.schema.Records}) {
		if name, ok := strings.CutPrefix(known, key[:cut]); ok && !strings.Contains(name, ".") && !slices.Contains(siblings, name) {
			siblings = append(siblings, name)
		}
	}
	if siblings != nil && slices.Contains(c.schema.Values, key[cut:]) {
		return fmt.Sprintf("; %s has no flag --%s", strings.ReplaceAll(key[:cut-1], ".", " "), key[cut:])
	} else if siblings == nil {
		return suggest.Hint(key, slices.Compact(slices.Sorted(slices.Values(c.schema.Values))))
	}
	return suggest.Hint(key[cut:], siblings)
}

var errEscape = errors.New(`a backslash in double quotes became a line break or the like; write paths with /, or put them in single quotes`)

func (c *Config) addValues(key string, value *yaml.Node) error {
	values := []string{}
	for _, item := range items(value) {
		if item = Resolve(item); item.Kind != yaml.ScalarNode {
			return c.errorf(item, "%s: expected a plain value or a list of them", key)
		}
		text := strings.TrimSuffix(item.Value, "\n")
		if strings.ContainsFunc(text, unicode.IsControl) {
			return c.errorf(item, "%s: %w", key, errEscape)
		}
		values = append(values, text)
	}
	c.Values[key] = values
	return c.spend(value)
}

// items takes a value alone for a list of one.
func items(node *yaml.Node) []*yaml.Node {
	if node.Kind == yaml.SequenceNode {
		return node.Content
	}
	return []*yaml.Node{node}
}
