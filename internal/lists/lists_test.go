package lists

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestMapKeepsTheOrder(t *testing.T) {
	if got := Map([]string{"k", "r"}, strings.ToUpper); !slices.Equal(got, []string{"K", "R"}) {
		t.Errorf("got %q", got)
	}
	if Map(nil, strings.ToUpper) == nil {
		t.Error("the result for no items is nil")
	}
}

func TestDistinctKeepsTheFirstOfEqualItems(t *testing.T) {
	if got := Distinct([]int{3, 1, 3, 2, 1}); !slices.Equal(got, []int{3, 1, 2}) {
		t.Errorf("got %v", got)
	}
}

func TestCount(t *testing.T) {
	if got := Count([]int{3, -1, 0, 7}, func(n int) bool { return n > 0 }); got != 2 {
		t.Errorf("got %d", got)
	}
}

func TestIndexes(t *testing.T) {
	if got := slices.Collect(Indexes(3)); !slices.Equal(got, []int{0, 1, 2}) {
		t.Errorf("got %v", got)
	}
}

func TestGenerateMakesNothingAfterABreak(t *testing.T) {
	var made []int
	for square := range Generate(100, func(i int) int {
		made = append(made, i)
		return i * i
	}) {
		if square == 4 {
			break
		}
	}
	if !slices.Equal(made, []int{0, 1, 2}) {
		t.Errorf("made %v", made)
	}
}

func TestSortedByAgreesWithAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, n := range []int{0, 1, 500} {
		items := random.Perm(n)
		got := SortedBy(items, func(item int) int { return item % 7 })
		slices.SortStableFunc(items, func(a, b int) int { return a%7 - b%7 })
		if !slices.Equal(got, items) {
			t.Errorf("got %v, want %v", got, items)
		}
	}
}
