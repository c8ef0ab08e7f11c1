package enzyme

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// runTrees is RPG's matcher, as the comment on Tree describes it.
func runTrees(trees []Tree, seq string) (sites []int32) {
	var visit func(n *Node, at int, state string) string
	visit = func(n *Node, at int, state string) string {
		switch {
		case !holds(seq, at+n.Offset, n.Letter), n.Cut && state == "no":
			return state
		case n.Cut:
			state = "yes"
		case len(n.Children) == 0:
			state = "no"
		default:
			state = "unset"
		}
		for _, child := range n.Children {
			state = visit(child, at, state)
		}
		return state
	}
	for at := range seq {
		for _, tree := range trees {
			if bond := at + int(tree.Side); visit(tree.Root, at, "unset") == "yes" && bond > 0 && bond < len(seq) {
				sites = append(sites, int32(bond))
			}
		}
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}

func drawNode(t *rapid.T, depth int) *Node {
	n := &Node{rapid.IntRange(-3, 3).Draw(t, "offset"), rapid.ByteRange('A', 'C').Draw(t, "letter"), rapid.Bool().Draw(t, "cut"), nil}
	for range rapid.IntRange(0, depth).Draw(t, "children") {
		n.Children = append(n.Children, drawNode(t, depth-1))
	}
	return n
}

func TestAnyTreeIsReadAsRPGRunsIt(t *testing.T) {
	testkit.Check(t, "1000", func(t *rapid.T) {
		var trees []Tree
		for range rapid.IntRange(1, 3).Draw(t, "trees") {
			root := drawNode(t, 3)
			root.Offset = 0
			trees = append(trees, Tree{Side(rapid.IntRange(0, 1).Draw(t, "side")), root})
		}
		e, err := FromTrees("test", trees)
		if err != nil {
			t.Fatal(err)
		}
		seq := testkit.Letters(t, "ABC", 0, 200)
		want := runTrees(trees, seq)
		if got := sitesOf(t, e, seq); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestTreeThatHoldsItself(t *testing.T) {
	root := &Node{Letter: 'K', Cut: true}
	root.Children = []*Node{root, root}
	if _, err := FromTrees("loop", []Tree{{After, root}}); !errors.Is(err, errTreeTooLarge) {
		t.Fatal(err)
	}
}
