// Package settings reads the YAML, TOML and JSON files that people type.
package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

const maxFileSize = 1 << 20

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
	document, second, decoder := new(yaml.Node), new(yaml.Node), yaml.NewDecoder(bytes.NewReader(data))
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
	// The library recurses once for each bracket, and each point of a key is a level.
	const deepest = 1000
	for line := range bytes.Lines(data) {
		if key, _, _ := bytes.Cut(line, []byte("=")); bytes.Count(key, []byte(".")) > deepest || bytes.Count(line, []byte("{")) > deepest {
			return nil, fmt.Errorf("%s: a line nests over %d levels", path, deepest)
		}
	}
	decoder, err := viper.NewCodecRegistry().Decoder("toml")
	values, root := map[string]any{}, new(yaml.Node)
	if err == nil {
		err = decoder.Decode(data, values)
	}
	if placed, ok := errors.AsType[placedError](err); ok {
		root.Line, _ = placed.Position()
	}
	if err == nil {
		err = root.Encode(values)
	}
	if err != nil {
		return nil, ErrorAt(path, root, err)
	}
	return &yaml.Node{Kind: yaml.DocumentNode, Content: []*yaml.Node{root}}, nil
}

type placedError interface {
	error
	Position() (line, column int)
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
