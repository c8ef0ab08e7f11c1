package enzyme

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// maxNodes bounds the work of reading or making the trees of one enzyme.
const maxNodes = 20000

var errTreeTooLarge = errors.New("its rules make a tree of over 20,000 nodes, or one that holds itself")

// Tree is how RPG stores the rules of one anchor residue and side.
//
// A state (unset, yes or no) is passed along depth first. A node whose letter
// is not there is skipped with its children. A matching Cut node is skipped if
// the state is no, and otherwise sets yes. Any other matching node sets no if
// it has no children, and otherwise unsets the state. The bond is cut on a final yes.
type Tree struct {
	Side Side
	Root *Node
}

// Node tests for a letter at an offset from the anchor.
type Node struct {
	Offset   int
	Letter   byte
	Cut      bool
	Children []*Node
}

// FromTrees returns the enzyme that cuts where RPG would with these trees.
func FromTrees(name string, trees []Tree) (Enzyme, error) {
	var sides [2]union
	var walk treeWalk
	for _, tree := range trees {
		walk.side = tree.Side
		final := walk.visit(tree.Root, states{unset: union{{}}})
		sides[tree.Side] = sides[tree.Side].add(final.yes...)
		if len(sides[tree.Side]) > maxPatterns {
			walk.err = errTooComplex
		}
	}
	if walk.err != nil {
		return Enzyme{}, fmt.Errorf("enzyme %s: %w", name, walk.err)
	}
	e := Enzyme{Name: name}
	for side, patterns := range sides {
		for _, p := range patterns {
			e.Rules = append(e.Rules, Rule{Side: Side(side), Site: p})
		}
	}
	return e, nil
}

// states sorts bonds by the state that they are in.
type states struct{ unset, yes, no union }

// treeWalk runs a tree on all bonds at once.
type treeWalk struct {
	side  Side
	nodes int
	err   error
}

// visit returns the states after a node and its children, given those before it.
func (w *treeWalk) visit(n *Node, all states) states {
	offset := n.Offset + w.side.Anchor()
	w.nodes++
	switch {
	case w.err != nil:
	case w.nodes > maxNodes:
		w.err = errTreeTooLarge
	case len(all.unset)+len(all.yes)+len(all.no) > maxPatterns:
		w.err = errTooComplex
	case !inReach(offset):
		w.err = errOutOfReach
	}
	if w.err != nil {
		return states{}
	}
	test := Pattern{}.with(offset, setOfByte(n.Letter))
	matched := all.unset.within(test).add(all.yes.within(test)...)
	rest := states{all.unset.without(test), all.yes.without(test), all.no}
	inner := states{yes: matched}
	if !n.Cut {
		rest.no = all.no.without(test)
		inner = states{unset: matched.add(all.no.within(test)...)}
		if len(n.Children) == 0 {
			inner = states{no: inner.unset}
		}
	}
	for _, child := range n.Children {
		inner = w.visit(child, inner)
	}
	return states{rest.unset.add(inner.unset...), rest.yes.add(inner.yes...), rest.no.add(inner.no...)}
}

// Trees returns trees with which RPG cuts as the enzyme does. The enzyme must
// come from RPG's grammar or trees, which cannot ask that a residue exists.
func (e Enzyme) Trees() ([]Tree, error) {
	var trees []Tree
	var builder treeBuilder
	for _, side := range []Side{Before, After} {
		patterns, err := e.OnSide(side).patterns()
		if err != nil {
			return nil, err
		}
		builder.side = side
		for letter := byte('A'); letter <= 'Z'; letter++ {
			if left := given(patterns, side.Anchor(), setOfByte(letter)); len(left) > 0 {
				trees = append(trees, Tree{side, builder.node(side.Anchor(), letter, left)})
			}
		}
	}
	if builder.nodes > maxNodes {
		return nil, errTreeTooLarge
	}
	return trees, nil
}

// given returns what remains to be tested once a position is known to hold one symbol.
func given(patterns union, offset int, symbol Set) (left union) {
	for _, p := range patterns {
		if p.at(offset)&symbol != 0 {
			p.excluded[offset+reach] = 0
			left = left.add(p)
		}
	}
	return left
}

// treeBuilder makes decision trees. RPG has no "any other letter", so a node
// holds the answer for that case, and its children override it in turn.
type treeBuilder struct {
	side  Side
	nodes int
}

func (b *treeBuilder) node(offset int, letter byte, patterns union) *Node {
	n := &Node{Offset: offset - b.side.Anchor(), Letter: letter}
	b.nodes++
	if b.nodes <= maxNodes {
		n.Cut, n.Children = b.decide(patterns)
	}
	return n
}

// decide returns whether to cut if no child matches, and the children that test the remaining patterns.
func (b *treeBuilder) decide(patterns union) (cut bool, children []*Node) {
	if len(patterns) == 0 || slices.Contains(patterns, Pattern{}) {
		return len(patterns) > 0, nil
	}
	offset := narrowestOffset(patterns)
	otherwise := given(patterns, offset, beyond)
	cut, children = b.decide(otherwise)
	vetoed := slices.ContainsFunc(children, (*Node).canSetNo)
	for letter := byte('A'); letter <= 'Z'; letter++ {
		left := given(patterns, offset, setOfByte(letter))
		if slices.Equal(left, otherwise) {
			continue
		}
		child := b.node(offset, letter, left)
		if child.Cut && vetoed { // Unset the state first, or the child would be skipped.
			child = &Node{Offset: child.Offset, Letter: letter, Children: []*Node{child}}
			b.nodes++
		}
		children = append(children, child)
	}
	return cut, children
}

// narrowestOffset picks the position with the fewest letters to branch on.
func narrowestOffset(patterns union) int {
	named := map[int]Set{}
	for _, p := range patterns {
		for _, offset := range p.offsets() {
			if s := p.at(offset); s&beyond == 0 {
				named[offset] |= s
			} else {
				named[offset] |= anything &^ s
			}
		}
	}
	return slices.MinFunc(slices.Sorted(maps.Keys(named)), func(a, b int) int { return named[a].size() - named[b].size() })
}

func (n *Node) canSetNo() bool {
	return !n.Cut && len(n.Children) == 0 || slices.ContainsFunc(n.Children, (*Node).canSetNo)
}
