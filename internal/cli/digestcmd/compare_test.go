package digestcmd

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

func TestWindowsThatHoldNoPeptideAreLeftOut(t *testing.T) {
	for _, c := range []struct {
		minLengths, maxLengths []int
		want                   string
	}{
		{[]int{7}, []int{0, 30}, "[{0 7 0} {0 7 30}] 0 <nil>"},
		{[]int{7, 40}, []int{30}, "[{0 7 30}] 1 <nil>"},
		{[]int{50, 40}, []int{20, 30}, "[] 0 --min-length 40 is above --max-length 30"},
	} {
		warnings := 0
		settings, err := gridSettings(nil, c.minLengths, c.maxLengths, func(string) { warnings++ })
		if got := fmt.Sprintf("%v %d %v", settings, warnings, err); got != c.want {
			t.Errorf("lengths %v to %v: got %s, want %s", c.minLengths, c.maxLengths, got, c.want)
		}
	}
}

func TestTheSameEnzymesAreComparedOnce(t *testing.T) {
	a, b := recipe.Enzyme{Enzyme: enzyme.Enzyme{Name: "a"}}, recipe.Enzyme{Enzyme: enzyme.Enzyme{Name: "b"}}
	var warnings []string
	names, mixes := distinctMixes([]string{"a", "a+b", "b+a", "a"}, []recipe.Mix{{a}, {a, b}, {b, a}, {a}},
		func(message string) { warnings = append(warnings, message) })
	if !slices.Equal(names, []string{"a", "a+b"}) || len(mixes) != 2 {
		t.Errorf("kept %v, with %d mixes", names, len(mixes))
	}
	if !slices.Equal(warnings, []string{"left out b+a, which is the same as a+b"}) {
		t.Errorf("warned %q", warnings)
	}
}
