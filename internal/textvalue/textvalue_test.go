package textvalue

import (
	"slices"
	"strings"
	"testing"
)

func TestValuesAreGivenBackInTheirUsualSpelling(t *testing.T) {
	unit := NewChoice(new("min"), "min", "s")
	unit.Aliases = map[string]string{"seconds": "s"}
	for _, tc := range []struct {
		value       Value
		given, want []string
	}{
		{new(String), []string{"a", " b,c"}, []string{" b,c"}},
		{new(Strings), []string{"a", "b,c"}, []string{"a", "b,c"}},
		{new(Bool), []string{"T"}, []string{"true"}},
		{new(Uint64), []string{"0xff"}, []string{"255"}},
		{new(Count), []string{" 010"}, []string{"10"}},
		{new(Amount), []string{"2.5e-7"}, []string{"0.00000025"}},
		{new(Share), []string{"1.0"}, []string{"1"}},
		{unit, []string{"Seconds"}, []string{"s"}},
	} {
		for _, text := range tc.given {
			if err := tc.value.Set(text); err != nil {
				t.Errorf("%T refuses %q: %v", tc.value, text, err)
			}
		}
		if got := Texts(tc.value); !slices.Equal(got, tc.want) {
			t.Errorf("%T makes %q of %q, want %q", tc.value, got, tc.given, tc.want)
		}
	}
}

func TestValuesSayWhatTheyExpect(t *testing.T) {
	for _, tc := range []struct {
		value      Value
		text, want string
	}{
		{new(Bool), "maybe", "invalid syntax"},
		{new(Uint64), "-1", "invalid syntax"},
		{new(Count), "2147483648", "from 0 to 2147483647"},
		{new(Amount), "1,5", "with a point"},
		{new(Amount), "NaN", "from 0 up"},
		{new(Share), "0", "above 0 and at most 1"},
		{new(Share), "1.01", "above 0 and at most 1"},
		{NewChoice(new(""), "copy", "rescue"), "keep", "choose from copy, rescue"},
	} {
		if err := tc.value.Set(tc.text); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%T, %q: %v, want %q", tc.value, tc.text, err, tc.want)
		}
	}
}
