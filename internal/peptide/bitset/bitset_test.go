package bitset

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// size spans three words, the last of them in part.
const size = 150

// drawSet returns a set, and the same set as booleans.
func drawSet(t *rapid.T) (Set, [size]bool) {
	set := New(size)
	var want [size]bool
	for range rapid.IntRange(0, 3).Draw(t, "stretches") {
		start := rapid.IntRange(0, size-1).Draw(t, "start")
		end := rapid.IntRange(start+1, size).Draw(t, "end")
		set.Fill(start, end)
		for i := start; i < end; i++ {
			want[i] = true
		}
	}
	for _, i := range rapid.SliceOfN(rapid.IntRange(0, size-1), 0, 5).Draw(t, "singles") {
		set.Add(i)
		want[i] = true
	}
	return set, want
}

func count(has func(i int) bool) (n int) {
	for i := range size {
		if has(i) {
			n++
		}
	}
	return n
}

func TestSetsAgreeWithBooleans(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		a, inA := drawSet(t)
		b, inB := drawSet(t)
		if wrong := count(func(i int) bool { return a.Has(i) != inA[i] }); wrong > 0 {
			t.Fatalf("%d bits are wrong", wrong)
		}
		want := [...]int{
			count(func(i int) bool { return inA[i] }),
			count(func(i int) bool { return inA[i] && inB[i] }),
			count(func(i int) bool { return inA[i] || inB[i] }),
		}
		if got := [...]int{a.Count(), a.CountBoth(b), a.CountEither(b)}; got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestAUnionDoesNotDependOnTheOneBefore(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		var sets [3]Set
		var in [3][size]bool
		for i := range sets {
			sets[i], in[i] = drawSet(t)
		}
		unions := NewUnions(sets[:])
		for range 10 {
			members := rapid.SliceOfN(rapid.IntRange(0, 2), 0, 4).Draw(t, "members")
			union := unions.Of(members)
			for i := range size {
				want := false
				for _, member := range members {
					want = want || in[member][i]
				}
				if union.Has(i) != want {
					t.Fatalf("bit %d of the union of %v is wrong", i, members)
				}
			}
		}
	})
}
