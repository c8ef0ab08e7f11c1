// Package enzymefile reads and edits the YAML file of a user's own enzymes.
package enzymefile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/settings"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

const (
	version    = 1
	maxEnzymes = 1000
	// maxRules includes the rules that YAML aliases repeat.
	maxRules = 10_000
	blank    = `# Your enzymes, for pepfleet. Edit by hand, or with "pepfleet enzymes add" and "remove".
version: 1
enzymes: []
`
)

var errTooMany = fmt.Errorf("a file may hold up to %d enzymes, with %d rules in all", maxEnzymes, maxRules)

// File is an enzyme file. Edits keep its comments.
type File struct {
	// Enzymes are in the order of the file.
	Enzymes []enzyme.Enzyme

	path     string
	document *yaml.Node
	list     *yaml.Node
}

// Load reads an enzyme file. A missing file counts as an empty one.
func Load(path string) (*File, error) {
	data, err := settings.Read(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	document, err := settings.Parse(data, path)
	if document == nil && err == nil { // the file has nothing but comments
		document, err = settings.Parse(append(data, "\n"+blank...), path)
	}
	if err != nil {
		return nil, err
	}
	f := &File{path: path, document: document}
	return f, f.read(document.Content[0])
}

// ReadList reads the list of enzymes that another file holds, which path names in errors.
func ReadList(list *yaml.Node, path string) ([]enzyme.Enzyme, error) {
	f := &File{path: path, list: list}
	err := f.readList()
	return f.Enzymes, err
}

func (f *File) errorAt(node *yaml.Node, err error) error { return settings.ErrorAt(f.path, node, err) }

func (f *File) read(root *yaml.Node) error {
	// The version comes first: a later one may have keys that this one does not know.
	switch given := settings.Find(root, "version"); {
	case settings.IsEmpty(given):
		return f.errorAt(root, fmt.Errorf(`expected "version: %d" and an "enzymes:" list`, version))
	case given.Value != strconv.Itoa(version):
		return f.errorAt(root, fmt.Errorf("the file has version %.20s, and this pepfleet reads version %d; upgrade pepfleet",
			given.Value, version))
	}
	top, err := f.fields(root, "version", "enzymes")
	if err != nil {
		return err
	}
	f.list = top["enzymes"]
	switch { // Add needs a list to append to
	case f.list == nil:
		f.list = &yaml.Node{Kind: yaml.SequenceNode}
		root.Content = append(root.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: "enzymes"}, f.list)
	case settings.IsEmpty(f.list):
		*f.list = yaml.Node{Kind: yaml.SequenceNode}
	}
	return f.readList()
}

// readList compiles the enzymes only once it knows that the whole list is within the limits.
func (f *File) readList() (err error) {
	switch {
	case settings.IsEmpty(f.list):
		return nil
	case f.list.Kind != yaml.SequenceNode:
		return f.errorAt(f.list, errors.New(`expected a list, each enzyme beginning with "- name:"`))
	case len(f.list.Content) > maxEnzymes:
		return f.errorAt(f.list, errTooMany)
	}
	var definitions []enzyme.Definition
	rules := 0
	for _, node := range f.list.Content {
		definition, err := f.definition(node)
		if err != nil {
			return err
		}
		rules += len(definition.Rules) + len(definition.Exceptions)
		if rules > maxRules {
			return f.errorAt(node, errTooMany)
		}
		definitions = append(definitions, definition)
	}
	for i, definition := range definitions {
		if f.Enzymes, err = enzyme.AppendUser(f.Enzymes, definition); err != nil {
			return f.errorAt(f.list.Content[i], err)
		}
	}
	return nil
}

// fields returns the values of a mapping by their keys in lower case, which must be among the given ones.
func (f *File) fields(node *yaml.Node, keys ...string) (map[string]*yaml.Node, error) {
	if node.Kind != yaml.MappingNode {
		return nil, f.errorAt(node, fmt.Errorf("expected the keys %q", keys))
	}
	fields := map[string]*yaml.Node{}
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := pair[0], pair[1]
		switch name := strings.ToLower(key.Value); {
		case !slices.Contains(keys, name):
			return nil, f.errorAt(key, fmt.Errorf("unknown key %q%s", key.Value, suggest.Hint(key.Value, keys)))
		case fields[name] != nil:
			return nil, f.errorAt(key, fmt.Errorf("the key %q stands twice", key.Value))
		default:
			fields[name] = value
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
		d.Name = settings.Resolve(name).Value
	}
	if d.Rules, err = f.rules(fields["rules"]); err != nil {
		return d, err
	}
	d.Exceptions, err = f.rules(fields["exceptions"])
	return d, err
}

// rules reads a list of rules, or one rule alone.
func (f *File) rules(node *yaml.Node) (rules []string, err error) {
	node = settings.Resolve(node)
	items := []*yaml.Node{node}
	switch {
	case settings.IsEmpty(node):
		return nil, nil
	case node.Kind == yaml.SequenceNode:
		items = node.Content
	}
	for _, item := range items {
		item = settings.Resolve(item)
		switch err := enzyme.CheckRule(item.Value); {
		case err == nil:
			rules = append(rules, item.Value)
		case node.Style == yaml.FlowStyle && item.Style == 0:
			return nil, f.errorAt(item, fmt.Errorf("inside [ ], put quotes around each rule, or its comma splits it: %w", err))
		default:
			return nil, f.errorAt(item, err)
		}
	}
	return rules, nil
}

// savedEnzyme is a definition as the file spells it.
type savedEnzyme struct {
	Name       string
	Rules      []string
	Exceptions []string `yaml:",omitempty"`
}

// Add appends an enzyme, without saving.
func (f *File) Add(d enzyme.Definition) error {
	if len(f.Enzymes) >= maxEnzymes {
		return errTooMany
	}
	enzymes, err := enzyme.AppendUser(f.Enzymes, d)
	if err != nil {
		return err
	}
	f.Enzymes = enzymes
	node := new(yaml.Node)
	f.list.Content = append(f.list.Content, node)
	f.list.Style = 0 // an empty list is written as [], but a full one as a block
	return node.Encode(savedEnzyme(d))
}

// Remove deletes an enzyme, without saving, and reports whether it was there.
func (f *File) Remove(name string) bool {
	i := slices.IndexFunc(f.Enzymes, func(e enzyme.Enzyme) bool { return enzyme.SameName(e.Name, name) })
	if i >= 0 {
		f.Enzymes = slices.Delete(f.Enzymes, i, i+1)
		f.list.Content = slices.Delete(f.list.Content, i, i+1)
	}
	return i >= 0
}

// Save replaces the file in one step.
func (f *File) Save() error {
	var data bytes.Buffer
	encoder := yaml.NewEncoder(&data)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(f.document), encoder.Close(), os.MkdirAll(filepath.Dir(f.path), 0o777)); err != nil {
		return err
	}
	return output.WriteFile(f.path, data.Bytes())
}
