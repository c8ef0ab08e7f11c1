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
	// maxRules counts those that aliases stand for too.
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

// Load takes a missing file for an empty one.
func Load(path string) (*File, error) {
	data, err := settings.Read(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f := &File{path: path}
	if f.document, err = settings.Parse(data, path); f.document == nil && err == nil { // nothing but comments
		f.document, err = settings.Parse(append(data, "\n"+blank...), path)
	}
	if err != nil {
		return nil, err
	}
	return f, f.read(f.document.Content[0])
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
		return f.errorAt(root, fmt.Errorf("the file has version %.20s, and this pepfleet reads version %d; upgrade pepfleet", given.Value, version))
	}
	top, err := f.fields(root, "version", "enzymes")
	if err != nil {
		return err
	}
	if f.list = top["enzymes"]; f.list == nil {
		f.list = &yaml.Node{Kind: yaml.SequenceNode}
		root.Content = append(root.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: "enzymes"}, f.list)
	} else if settings.IsEmpty(f.list) {
		*f.list = yaml.Node{Kind: yaml.SequenceNode}
	}
	return f.readList()
}

func (f *File) readList() error {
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
		if rules += len(definition.Rules) + len(definition.Exceptions); rules > maxRules {
			return f.errorAt(node, errTooMany)
		}
		definitions = append(definitions, definition)
	}
	for i, definition := range definitions {
		var err error
		if f.Enzymes, err = enzyme.AppendUser(f.Enzymes, definition); err != nil {
			return f.errorAt(f.list.Content[i], err)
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
		switch key, name := pair[0], strings.ToLower(pair[0].Value); {
		case !slices.Contains(keys, name):
			return nil, f.errorAt(key, fmt.Errorf("unknown key %q%s", key.Value, suggest.Hint(key.Value, keys)))
		case fields[name] != nil:
			return nil, f.errorAt(key, fmt.Errorf("the key %q stands twice", key.Value))
		default:
			fields[name] = pair[1]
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

// rules takes a list, or one rule alone.
func (f *File) rules(node *yaml.Node) ([]string, error) {
	if node = settings.Resolve(node); settings.IsEmpty(node) {
		return nil, nil
	}
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	var rules []string
	for _, item := range items {
		item = settings.Resolve(item)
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
	if len(f.Enzymes) >= maxEnzymes {
		return errTooMany
	}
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
	if err := errors.Join(encoder.Encode(f.document), encoder.Close(), os.MkdirAll(filepath.Dir(f.path), 0o777)); err != nil {
		return err
	}
	return output.WriteFile(f.path, data.Bytes())
}
