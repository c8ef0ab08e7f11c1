package rpg

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// UserFileName is the file's name in the home folder.
const UserFileName = "rpg_user.py"

const maxFileSize = 4 << 20

// preamble has the names that RPG imports from the file, and those that the blocks use.
const preamble = `from rpg import enzyme
from rpg import rule
from rpg import enzymes_definition

AVAILABLE_ENZYMES_USER = []
CPT_ENZ = enzymes_definition.CPT_ENZ
`

// UserFile is an rpg_user.py. It is parsed, never run, and edits leave the rest of its text alone.
type UserFile struct {
	path   string
	lines  []string
	blocks []block
}

// LoadUserFile reads the file. A missing or blank one counts as one without enzymes.
func LoadUserFile(path string) (*UserFile, error) {
	data, err := text.ReadAtMost(path, maxFileSize)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	source := string(data)
	if strings.TrimSpace(source) == "" {
		source = preamble
	}
	f := &UserFile{path: path}
	return f, f.set(strings.Split(strings.TrimSuffix(source, "\n"), "\n"))
}

// set replaces the file's text, unless that cannot be parsed.
func (f *UserFile) set(lines []string) error {
	blocks, err := parse(f.path, lines)
	if err == nil {
		f.lines, f.blocks = lines, blocks
	}
	return err
}

// Enzymes returns RPG's built-in enzymes and then the file's, so that an id is an index plus 1.
func (f *UserFile) Enzymes() []enzyme.Enzyme {
	all := enzyme.RPGEnzymes()
	for _, b := range f.blocks {
		all = append(all, b.enzyme)
	}
	return all
}

// Find returns the index of the enzyme with that id or name, or -1.
func Find(enzymes []enzyme.Enzyme, idOrName string) int {
	if id, err := strconv.Atoi(idOrName); err == nil && id >= 1 && id <= len(enzymes) {
		return id - 1
	}
	return slices.IndexFunc(enzymes, func(e enzyme.Enzyme) bool { return strings.EqualFold(e.Name, idOrName) })
}

// CheckName says why a new enzyme cannot have that name.
func (f *UserFile) CheckName(name string) error {
	switch {
	case strings.Trim(name, "0123456789") == "":
		return errors.New("an enzyme's name cannot be empty or only digits")
	case strings.ContainsFunc(name, isBannedInName):
		return fmt.Errorf("the name %q may not hold white space, a double quote or a backslash", name)
	case Find(f.Enzymes(), name) >= 0:
		return fmt.Errorf("the name %q exists already; choose another", name)
	}
	return nil
}

// Add appends an enzyme as trees that RPG itself can run, and saves the file.
func (f *UserFile) Add(e enzyme.Enzyme) error {
	if err := f.CheckName(e.Name); err != nil {
		return err
	}
	trees, err := e.Trees()
	if err != nil {
		return fmt.Errorf("enzyme %s: %w", e.Name, err)
	}
	return f.save(slices.Concat(f.lines, blockLines(e.Name, trees)))
}

// ErrNoEnzyme means that Delete was given an unknown id or name.
var ErrNoEnzyme = errors.New("there is no enzyme")

// Delete removes a user's enzyme, and saves the file.
func (f *UserFile) Delete(idOrName string) error {
	all := f.Enzymes()
	builtIn := len(all) - len(f.blocks)
	i := Find(all, idOrName)
	switch {
	case i < 0:
		return fmt.Errorf("%w %s", ErrNoEnzyme, idOrName)
	case i < builtIn:
		return fmt.Errorf("%s is built in, and cannot be removed", all[i].Name)
	}
	// The block's title and the blank lines above it go too.
	b := f.blocks[i-builtIn]
	if b.first > 0 && strings.HasPrefix(f.lines[b.first-1], blockTitle) {
		b.first--
	}
	for b.first > 0 && f.lines[b.first-1] == "" {
		b.first--
	}
	return f.save(slices.Concat(f.lines[:b.first], f.lines[b.end:]))
}

// save writes only what it can read back.
func (f *UserFile) save(lines []string) error {
	if err := f.set(lines); err != nil {
		return fmt.Errorf("the file is unchanged, since it would not be readable: %w", err)
	}
	data := []byte(strings.Join(lines, "\n") + "\n")
	if len(data) > maxFileSize {
		return fmt.Errorf("%s is unchanged, since it would be over %d MB", f.path, maxFileSize>>20)
	}
	return output.WriteFile(f.path, data)
}

const blockTitle = "# User-defined enzyme "

// blockLines returns the Python that defines an enzyme. It keeps RPG's blank lines
// and its three lines after the name, by which RPG's own -b finds a block.
func blockLines(name string, trees []enzyme.Tree) []string {
	w := blockWriter{lines: []string{"", "", "", blockTitle + name, "ENZ = []", ""}}
	for _, tree := range trees {
		root := w.declare(tree.Root, int(tree.Side))
		w.lines = append(w.lines, "ENZ.append("+root+")", "")
	}
	return append(w.lines, `ENZYME = enzyme.Enzyme(CPT_ENZ, "`+name+`", ENZ, 0)`,
		"# Register it", "AVAILABLE_ENZYMES_USER.append(ENZYME)", "CPT_ENZ += 1")
}

type blockWriter struct {
	lines []string
	nodes int
}

// declare writes a node and all below it, and returns the name of its variable.
func (w *blockWriter) declare(n *enzyme.Node, side int) string {
	w.nodes++
	variable := fmt.Sprintf("%c_%d", n.Letter, w.nodes)
	cut := "False"
	if n.Cut {
		cut = "True"
	}
	w.lines = append(w.lines, fmt.Sprintf(`%s = rule.Rule(%d, "%c", %s, %d)`, variable, n.Offset, n.Letter, cut, side))
	for _, child := range n.Children {
		childVariable := w.declare(child, childSide)
		w.lines = append(w.lines, fmt.Sprintf("%s.rules.append(%s)", variable, childVariable))
	}
	return variable
}

func isBannedInName(r rune) bool {
	return r == ' ' || r == '"' || r == '\\' || r == unicode.ReplacementChar || !unicode.IsPrint(r)
}
