package flagvalue

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/textvalue"
)

func TestValuesAreReadOrRefused(t *testing.T) {
	massType := func() pflag.Value {
		choice := AddChoice(new(cobra.Command), new("mono"), "mass", "", "", "mono", "average")
		choice.Aliases = map[string]string{"avg": "average"}
		return choice
	}
	for _, tc := range []struct {
		value         pflag.Value
		given         []string
		want, refusal string
	}{
		{value: new(textvalue.Count), given: []string{" 010"}, want: "10"},
		{value: new(textvalue.Count), given: []string{"-1"}, refusal: "from 0 to 2147483647"},
		{value: new(textvalue.Count), given: []string{"2147483648"}, refusal: "from 0 to 2147483647"},
		{value: new(textvalue.Amount), given: []string{"1e3"}, want: "1000"},
		{value: new(textvalue.Amount), given: []string{"1,5"}, refusal: "with a point"},
		{value: new(textvalue.Amount), given: []string{"NaN"}, refusal: "expected a number"},
		{value: new(textvalue.Amount), given: []string{"inf"}, refusal: "expected a number"},
		{value: new(Counts), given: []string{"1, 2", "3"}, want: "1 2 3"},
		{value: new(Counts), given: []string{"1,,2"}, refusal: "whole number"},
		{value: new(Charges), given: []string{"1,3:5", "7"}, want: "1 3 4 5 7"},
		{value: new(Charges), given: []string{"4:2"}, refusal: "a range such as 2:4"},
		{value: new(Charges), given: []string{"1:2000000000"}, refusal: "a range such as 2:4"},
		{value: AddChoice(new(cobra.Command), new("auto"), "a", "", "", "auto", "none"), given: []string{"off"}, want: "none"},
		{value: AddChoice(new(cobra.Command), new("auto"), "a", "", "", "auto", "off"), given: []string{"None"}, want: "off"},
		{value: AddChoice(new(cobra.Command), new("shuffle"), "a", "", "", "reverse"), given: []string{"reversed"}, want: "reverse"},
		{value: massType(), given: []string{"off"}, refusal: "choose from mono, average"},
		{value: new(Amounts), given: []string{"0.5,2"}, want: "0.5 2"},
		{value: new(Amounts), given: []string{"0.5,-2"}, refusal: "from 0 up"},
		{value: massType(), want: "mono"},
		{value: massType(), given: []string{"AVG"}, want: "average"},
		{value: massType(), given: []string{"averge"}, refusal: "choose from mono, average; did you mean average"},
	} {
		refusal := ""
		for _, text := range tc.given {
			if err := tc.value.Set(text); err != nil {
				refusal = err.Error()
			}
		}
		if !strings.Contains(refusal, tc.refusal) || tc.refusal == "" && (refusal != "" || tc.value.String() != tc.want) {
			t.Errorf("%s %q: got %s, refusal %q", tc.value.Type(), tc.given, tc.value, refusal)
		}
	}
}

func TestOneValueOfAListStandsForAll(t *testing.T) {
	none, shared, own := At([]int{}, 2), At([]int{7}, 2), At([]int{7, 8, 9}, 1)
	if none != 0 || shared != 7 || own != 8 {
		t.Errorf("got %d, %d and %d", none, shared, own)
	}
}
