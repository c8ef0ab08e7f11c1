package rpg

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// childSide is what RPG writes as the side of a node that is not a root.
const childSide = -1

// block is an enzyme and the lines [first, end) that define it.
type block struct {
	enzyme     enzyme.Enzyme
	first, end int
}

// interpreter follows the few statements that RPG writes. Like Python, it binds
// names to objects, since RPG reuses a name for several nodes.
type interpreter struct {
	nodes map[string]*enzyme.Node
	sides map[*enzyme.Node]int
	// trees is the list ENZ, and pending is ENZYME until it has been registered.
	trees   []enzyme.Tree
	pending *enzyme.Enzyme

	// line is the index of the current line, and first that of the open block's first line, or -1.
	line, first int
	blocks      []block
}

// statement is a kind of line. run gets the groups that form captures.
type statement struct {
	form *regexp.Regexp
	run  func(arguments []string) error
}

// statements lists the lines that the interpreter knows. In their patterns, "~" stands for optional space.
func (in *interpreter) statements() []statement {
	form := func(text string) *regexp.Regexp {
		return regexp.MustCompile(`^` + strings.ReplaceAll(text, "~", `\s*`) + `\s*(?:#.*)?$`)
	}
	return []statement{
		{form(`(\w+)~=~rule\.Rule\(~(-?\d{1,4})~,~["']([A-Z])["']~,~(True|False)~,~(-1|0|1)~\)`), in.newNode},
		{form(`(\w+)\.rules\.append\(~(\w+)~\)`), in.addChild},
		{form(`ENZ\.append\(~(\w+)~\)`), in.addTree},
		{form(`ENZ~=~\[~\]`), in.beginBlock},
		{form(`ENZYME~=~enzyme\.Enzyme\(~CPT_ENZ~,~("[^"]+"|'[^']+')~,~ENZ~(?:,~0(?:\.0*)?~)?\)`), in.newEnzyme},
		{form(`AVAILABLE_ENZYMES_USER\.append\(~ENZYME~\)`), in.register},
		{form(`CPT_ENZ~\+=~1`), in.endBlock},
		{form(`(?:~|from\s+[\w.]+\s+import\s[\w, ]+|import\s[\w., ]+|AVAILABLE_ENZYMES_USER~=~\[~\]|CPT_ENZ~=~[\w.]+|""".*""")`), ignore},
	}
}

func parse(path string, lines []string) ([]block, error) {
	in := &interpreter{nodes: map[string]*enzyme.Node{}, sides: map[*enzyme.Node]int{}, first: -1}
	statements := in.statements()
	for i, line := range lines {
		in.line = i
		if err := run(statements, line); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
	}
	if in.first >= 0 {
		return nil, fmt.Errorf("%s:%d: the enzyme that begins here is not finished; is the file truncated?", path, in.first+1)
	}
	return in.blocks, nil
}

func run(statements []statement, line string) error {
	for _, s := range statements {
		if match := s.form.FindStringSubmatch(line); match != nil {
			return s.run(match[1:])
		}
	}
	return fmt.Errorf("%.80q is not a line that RPG writes, and pepfleet reads this file without running it", line)
}

func ignore([]string) error { return nil }

func (in *interpreter) beginBlock([]string) error {
	if in.first >= 0 {
		return fmt.Errorf("the enzyme that begins on line %d is not finished", in.first+1)
	}
	in.first = in.line
	in.trees = nil
	return nil
}

// newNode runs NAME = rule.Rule(OFFSET, LETTER, CUTS, SIDE).
func (in *interpreter) newNode(arguments []string) error {
	offset, _ := strconv.Atoi(arguments[1]) // the form admits only numbers
	n := &enzyme.Node{Offset: offset, Letter: arguments[2][0], Cut: arguments[3] == "True"}
	in.nodes[arguments[0]] = n
	in.sides[n], _ = strconv.Atoi(arguments[4])
	return nil
}

func (in *interpreter) addChild(names []string) error {
	parent, child := in.nodes[names[0]], in.nodes[names[1]]
	switch {
	case parent == nil:
		return fmt.Errorf("%s is not defined", names[0])
	case child == nil:
		return fmt.Errorf("%s is not defined", names[1])
	}
	parent.Children = append(parent.Children, child)
	return nil
}

func (in *interpreter) addTree(names []string) error {
	root := in.nodes[names[0]]
	switch {
	case root == nil:
		return fmt.Errorf("%s is not defined", names[0])
	case in.sides[root] == childSide:
		return fmt.Errorf("%s has no side to cut on: its last argument must be 0 or 1", names[0])
	}
	in.trees = append(in.trees, enzyme.Tree{Side: enzyme.Side(in.sides[root]), Root: root})
	return nil
}

func (in *interpreter) newEnzyme(quoted []string) error {
	e, err := enzyme.FromTrees(quoted[0][1:len(quoted[0])-1], in.trees)
	in.pending = &e
	return err
}

func (in *interpreter) register([]string) error {
	if in.pending == nil || in.first < 0 {
		return errors.New(`expected "ENZ = []" and "ENZYME = ..." before this line`)
	}
	in.blocks = append(in.blocks, block{enzyme: *in.pending, first: in.first, end: in.line + 1})
	in.pending = nil
	in.first = -1
	return nil
}

func (in *interpreter) endBlock([]string) error {
	if in.first < 0 && len(in.blocks) > 0 {
		in.blocks[len(in.blocks)-1].end = in.line + 1
	}
	return nil
}
