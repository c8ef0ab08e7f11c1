// Package enzymefile reads and edits the YAML file of a user's own enzymes.
package enzymefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

const (
	version = 1
	blank   = `# Your enzymes, for pepfleet. Edit by hand, or with "pepfleet enzymes add" and "remove".
version: 1
enzymes: []
`
)

// File is an enzyme file. Edits keep its comments.
type File struct {
	// Enzymes are in the order of the file.
	Enzymes []enzyme.Enzyme

	path     string
	document yaml.Node
	list     *yaml.Node
}

// Load takes a missing file for an empty one.
func Load(path string) (*File, error) {
	data, err := text.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f := &File{path: path}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	if err = decoder.Decode(&f.document); errors.Is(err, io.EOF) { // nothing but comments
		err = yaml.Unmarshal(append(data, "\n"+blank...), &f.document)
	} else if second := new(yaml.Node); err == nil && !errors.Is(decoder.Decode(second), io.EOF) {
		return nil, f.errorAt(second, errors.New(`the file goes on after "---"; keep all enzymes in one list`))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, f.read(f.document.Content[0])
}

func (f *File) errorAt(node *yaml.Node, err error) error {
	return fmt.Errorf("%s:%d: %w", f.path, node.Line, err)
}

func (f *File) read(root *yaml.Node) error {
	// The version comes first: a later one may have keys that this one does not know.
	var head struct{ Version string }
	if err := root.Decode(&head); err != nil || head.Version == "" {
		return f.errorAt(root, fmt.Errorf(`expected "version: %d" and an "enzymes:" list`, version))
	}
	if head.Version != strconv.Itoa(version) {
		return f.errorAt(root, fmt.Errorf("the file has version %s, and this pepfleet reads version %d; upgrade pepfleet", head.Version, version))
	}
	top, err := f.fields(root, "version", "enzymes")
	if err != nil {
		return err
	}
	switch f.list = top["enzymes"]; {
	case f.list == nil:
		f.list = &yaml.Node{Kind: yaml.SequenceNode}
		root.Content = append(root.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: "enzymes"}, f.list)
	case f.list.Tag == "!!null":
		*f.list = yaml.Node{Kind: yaml.SequenceNode}
	case f.list.Kind != yaml.SequenceNode:
		return f.errorAt(f.list, errors.New(`expected a list, each enzyme beginning with "- name:"`))
	}
	for _, node := range f.list.Content {
		definition, err := f.definition(node)
		if err != nil {
			return err
		}
		if f.Enzymes, err = enzyme.AppendUser(f.Enzymes, definition); err != nil {
			return f.errorAt(node, err)
		}
	}
	return nil
}

func (f *File) fields(node *yaml.Node, keys ...string) (map[string]*yaml.Node, error) {
	if node.Kind != yaml.MappingNode {
		return nil, f.errorAt(node, fmt.Errorf("expected the keys %q", keys))
	}
	fields := map[string]*yaml.Node{}
	for pair := range slices.Chunk(node.Content, 2) {
		switch key := pair[0]; {
		case !slices.Contains(keys, key.Value):
			return nil, f.errorAt(key, fmt.Errorf("unknown key %q%s", key.Value, suggest.Hint(key.Value, keys)))
		case fields[key.Value] != nil:
			return nil, f.errorAt(key, fmt.Errorf("the key %q stands twice", key.Value))
		default:
			fields[key.Value] = pair[1]
		}
	}
	return fields, nil
}

func (f *File) definition(node *yaml.Node) (d enzyme.Definition, err error) {
	fields, err := f.fields(node, "name", "rules", "exceptions")
	if err != nil {
		return d, err
	}
	if name := fields["name"]; name != nil {
		d.Name = name.Value
	}
	if d.Rules, err = f.rules(fields["rules"]); err != nil {
		return d, err
	}
	d.Exceptions, err = f.rules(fields["exceptions"])
	return d, err
}

// rules takes a list, or one rule alone.
func (f *File) rules(node *yaml.Node) ([]string, error) {
	if node == nil || node.Tag == "!!null" {
		return nil, nil
	}
	if node.Alias != nil {
		node = node.Alias
	}
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	var rules []string
	for _, item := range items {
		if err := enzyme.CheckRule(item.Value); err != nil {
			if node.Style == yaml.FlowStyle && item.Style == 0 {
				err = fmt.Errorf("inside [ ], put quotes around each rule, or its comma splits it: %w", err)
			}
			return nil, f.errorAt(item, err)
		}
		rules = append(rules, item.Value)
	}
	return rules, nil
}

// Add appends an enzyme, without saving.
func (f *File) Add(d enzyme.Definition) error {
	enzymes, err := enzyme.AppendUser(f.Enzymes, d)
	if err != nil {
		return err
	}
	node := new(yaml.Node)
	err = node.Encode(struct {
		Name       string
		Rules      []string
		Exceptions []string `yaml:",omitempty"`
	}(d))
	f.Enzymes, f.list.Content, f.list.Style = enzymes, append(f.list.Content, node), 0
	return err
}

// Remove deletes an enzyme, without saving, and reports whether it was there.
func (f *File) Remove(name string) bool {
	i := slices.IndexFunc(f.Enzymes, func(e enzyme.Enzyme) bool { return enzyme.SameName(e.Name, name) })
	if i >= 0 {
		f.Enzymes, f.list.Content = slices.Delete(f.Enzymes, i, i+1), slices.Delete(f.list.Content, i, i+1)
	}
	return i >= 0
}

// Save replaces the file in one step.
func (f *File) Save() error {
	var data bytes.Buffer
	encoder := yaml.NewEncoder(&data)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(&f.document), encoder.Close(), os.MkdirAll(filepath.Dir(f.path), 0o777)); err != nil {
		return err
	}
	return output.WriteFile(f.path, data.Bytes())
}
