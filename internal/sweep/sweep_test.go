package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestParseAxis(t *testing.T) {
	for text, want := range map[string]string{
		"pwm.threshold=1:2:0.5":        "pwm.threshold [1 1.5 2]",
		"pwm.threshold=-0.3:0.1:0.1":   "pwm.threshold [-0.3 -0.2 -0.1 0 0.1]",
		"a.n=3, 1,1:3:1,1000000:1e6:1": "a.n [3 1 2 1000000]",
		"a.model=small,host:80,a=b":    "a.model [small host:80 a=b]",
		"a.n=1:2":                      "expected FROM:TO:STEP",
		"a.n=2:1:1":                    "expected FROM:TO:STEP",
		"a.n=1:2:0":                    "expected FROM:TO:STEP",
		"a.n=0:1:1e-300":               "use a larger step",
		"a.n=1:900:1,901:1800:1":       "at most 1000 combinations",
		"a.n=1,,2":                     "a value is empty",
		"threshold=1,2":                "expected PLUGIN.OPTION=AXIS",
		"a.n":                          "expected PLUGIN.OPTION=AXIS",
	} {
		axis, err := ParseAxis(text)
		got := fmt.Sprint(axis.Name(), " ", axis.Values)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestPointsAreAllCombinations(t *testing.T) {
	s := Sweep{
		{Plugin: "a", Option: "x", Values: []string{"1", "2"}},
		{Plugin: "b", Option: "y", Values: []string{"p", "@file", "r"}, Files: map[string]string{"@file": "text"}},
	}
	var all []string
	for point := range s.Points() {
		all = append(all, s.Value(point, 0)+s.Value(point, 1))
	}
	if got := strings.Join(all, " "); got != "1p 1@file 1r 2p 2@file 2r" {
		t.Error(got)
	}
	if !slices.Equal(s.Along(4, 0), []int{1, 4}) || !slices.Equal(s.Along(4, 1), []int{3, 4, 5}) {
		t.Errorf("the lines through point 4 are %v and %v", s.Along(4, 0), s.Along(4, 1))
	}
	given := map[string]string{"y": "given", "z": "kept"}
	if got := fmt.Sprint(s.Options(4, "b", given), given); got != "map[y:text z:kept] map[y:given z:kept]" {
		t.Error(got)
	}
	if s[0].Numbers() == nil || s[1].Numbers() != nil {
		t.Error("only the first axis has numbers")
	}
	if s.Validate() != nil || append(s, s[0]).Validate() == nil {
		t.Error("only an option with two axes is invalid")
	}
}
