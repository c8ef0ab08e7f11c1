package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/pepfleet/pepfleet/internal/format/settings"
)

const (
	// version is also that of a file that names none.
	version    = 1
	versionKey = "version"
	// mergeKey is YAML's way to take in the keys of another section.
	mergeKey = "<<"
	// maxValues stops aliases that multiply each other.
	maxValues = 100_000

	exampleLine = `such as "missed: 2", with a space after the colon`
)

var errEscape = errors.New(`a backslash in double quotes became a line break or the like; write paths with /, or put them in single quotes`)

// content is what a configuration file holds.
type content struct {
	// values has what each key was given, as it was typed. A key without a value is left out.
	values map[string][]string
	// enzymes is nil if the file defines none.
	enzymes *yaml.Node

	schema schema
	path   string
	count  int
}

// parse refuses a key that the schema lacks.
func parse(data []byte, path string, keys schema) (*content, error) {
	c := &content{values: map[string][]string{}, schema: keys, path: path}
	document, err := settings.Parse(data, path)
	if document == nil || settings.IsEmpty(document.Content[0]) {
		return c, err
	}
	root := document.Content[0]
	if root.Kind != yaml.MappingNode {
		return nil, c.errorf(root, "expected lines %s; a TOML file needs the extension .toml", exampleLine)
	}
	// The version is checked first, since a later one may have keys that this one does not know.
	if given := settings.Find(root, versionKey); given != nil && given.Value != strconv.Itoa(version) {
		return nil, c.errorf(given, "the file has version %.20s, and this pepfleet reads up to %d; use a newer one", given.Value, version)
	}
	return c, c.addSection("", root)
}

func (c *content) errorf(node *yaml.Node, format string, args ...any) error {
	return settings.ErrorAt(c.path, node, fmt.Errorf(format, args...))
}

func (c *content) countValues(node *yaml.Node) error {
	c.count += 1 + len(node.Content)
	if c.count > maxValues {
		return c.errorf(node, "the file has over %d values, counting what its aliases stand for", maxValues)
	}
	return nil
}

func (c *content) addSection(prefix string, section *yaml.Node) error {
	if err := c.countValues(section); err != nil {
		return err
	}
	// Merged sections come first, so that the section's own keys win.
	if merged := settings.Resolve(settings.Find(section, mergeKey)); merged != nil {
		if err := c.addMerged(prefix, merged); err != nil {
			return err
		}
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(section.Content, 2) {
		name, value := pair[0], pair[1]
		key := prefix + strings.ToLower(name.Value)
		if seen[key] {
			return c.errorf(name, "the key %q stands twice; give it once, with a list if it has several values", key)
		}
		seen[key] = true
		if key == versionKey || name.Value == mergeKey {
			continue
		}
		if err := c.add(key, name, settings.Resolve(value)); err != nil {
			return err
		}
	}
	return nil
}

// addMerged goes backwards, because in YAML the first of several merged sections wins.
func (c *content) addMerged(prefix string, merged *yaml.Node) error {
	for _, alias := range slices.Backward(items(merged)) {
		section := settings.Resolve(alias)
		if section.Kind != yaml.MappingNode {
			return c.errorf(section, `"<<" takes the alias of a section`)
		}
		if err := c.addSection(prefix, section); err != nil {
			return err
		}
	}
	return nil
}

func (c *content) add(key string, name, value *yaml.Node) error {
	isSection := slices.Contains(c.schema.sections, key)
	isValue := slices.Contains(c.schema.values, key)
	switch {
	case key == enzymesKey:
		c.enzymes = value
	case !isSection && !isValue:
		return c.errorf(name, "unknown key %.80q%s", key, c.schema.hint(key))
	case settings.IsEmpty(value):
		delete(c.values, key)
	case isSection && value.Kind == yaml.MappingNode:
		return c.addSection(key+".", value)
	case isValue:
		return c.addValues(key, value)
	default:
		return c.errorf(name, "%q is a section: expected indented lines below it, %s", key, exampleLine)
	}
	return nil
}

func (c *content) addValues(key string, list *yaml.Node) error {
	values := []string{}
	for _, alias := range items(list) {
		item := settings.Resolve(alias)
		if item.Kind != yaml.ScalarNode {
			return c.errorf(item, "%s: expected a plain value or a list of them", key)
		}
		text := strings.TrimSuffix(item.Value, "\n")
		if strings.ContainsFunc(text, unicode.IsControl) {
			return c.errorf(item, "%s: %w", key, errEscape)
		}
		values = append(values, text)
	}
	c.values[key] = values
	return c.countValues(list)
}

// items takes a value alone for a list of one.
func items(node *yaml.Node) []*yaml.Node {
	if node.Kind == yaml.SequenceNode {
		return node.Content
	}
	return []*yaml.Node{node}
}
