// Package settings reads the YAML, TOML and JSON files that people type.
package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"go.yaml.in/yaml/v3"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

const (
	maxFileSize = 1 << 20
	maxTOMLKeys = 20_000
)

// Read returns the text of a file of settings, with the usual slips of typing mended.
func Read(path string) ([]byte, error) {
	data, err := text.ReadAtMost(path, maxFileSize)
	return mend(data), err
}

// Parse returns a document whose values are spelt as in data, or nil if data has only comments.
// It is TOML if the extension of path says so, and otherwise YAML, of which JSON is a part.
func Parse(data []byte, path string) (*yaml.Node, error) {
	if strings.EqualFold(filepath.Ext(path), ".toml") {
		return parseTOML(data, path)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	document, second := new(yaml.Node), new(yaml.Node)
	if err := decoder.Decode(document); errors.Is(err, io.EOF) {
		return nil, nil
	} else if err != nil {
		return nil, syntaxError(err, data, path)
	}
	switch err := decoder.Decode(second); {
	case errors.Is(err, io.EOF), err == nil && IsEmpty(second.Content[0]):
		return document, nil
	case err != nil:
		return nil, syntaxError(err, data, path)
	default:
		return nil, ErrorAt(path, second, errors.New(`the file goes on after "---"; remove that line`))
	}
}

func syntaxError(err error, data []byte, path string) error {
	advice := ""
	if bytes.Contains(data, []byte("\n\t")) || bytes.Contains(data, []byte(" \t")) {
		advice = "; indent with spaces alone, not with tabs"
	} else if bytes.Contains(data, []byte(`\`)) {
		advice = "; write paths with /, or put them in single quotes"
	}
	return fmt.Errorf("%s: %s%s", path, strings.TrimPrefix(err.Error(), "yaml: "), advice)
}

func parseTOML(data []byte, path string) (*yaml.Node, error) {
	// The library's time grows as the square of the keys, each of which has one of these signs.
	if bytes.Count(data, []byte("="))+bytes.Count(data, []byte("."))+bytes.Count(data, []byte("[")) > maxTOMLKeys {
		return nil, fmt.Errorf("%s: the file has over %d keys", path, maxTOMLKeys)
	}
	values := map[string]any{}
	if err := toml.Unmarshal(data, &values); err != nil {
		place := new(yaml.Node)
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			place.Line, _ = located.Position()
		}
		return nil, ErrorAt(path, place, err)
	}
	return &yaml.Node{Kind: yaml.DocumentNode, Content: []*yaml.Node{nodeOf(values)}}, nil
}

// nodeOf gives what TOML has decoded the shape of a YAML document, so that one reader serves both. It has no lines.
func nodeOf(value any) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode}
	switch value := value.(type) {
	case map[string]any:
		node.Kind = yaml.MappingNode
		for _, key := range slices.Sorted(maps.Keys(value)) {
			node.Content = append(node.Content, nodeOf(key), nodeOf(value[key]))
		}
	case []any:
		node.Kind = yaml.SequenceNode
		for _, item := range value {
			node.Content = append(node.Content, nodeOf(item))
		}
	case float64:
		node.Value = strconv.FormatFloat(value, 'f', -1, 64)
	default:
		node.Value = fmt.Sprint(value)
	}
	return node
}

// Find returns the value of a key, whatever its case, or nil.
func Find(mapping *yaml.Node, key string) *yaml.Node {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if mapping.Kind == yaml.MappingNode && strings.EqualFold(pair[0].Value, key) {
			return pair[1]
		}
	}
	return nil
}

// IsEmpty reports whether a key was given no value.
func IsEmpty(node *yaml.Node) bool { return node == nil || node.Tag == "!!null" }

// Resolve returns what an alias stands for, and any other node as it is.
func Resolve(node *yaml.Node) *yaml.Node {
	if node != nil && node.Alias != nil {
		return node.Alias
	}
	return node
}

// ErrorAt names the file, and the line if it is known.
func ErrorAt(path string, node *yaml.Node, err error) error {
	if node.Line == 0 {
		return fmt.Errorf("%s: %w", path, err)
	}
	return fmt.Errorf("%s:%d: %w", path, node.Line, err)
}
