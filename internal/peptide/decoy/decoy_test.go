package decoy

import (
	"bytes"
	"slices"
	"testing"
)

func TestDecoys(t *testing.T) {
	for _, tc := range []struct {
		name    string
		ilEqual bool
		targets []string
		// want has the decoys that are allowed for each target; none means that it is dropped.
		want  [][]string
		tally Tally
	}{
		{"both ends stay", false, []string{"PEPTIDEK"}, [][]string{{"PEDITPEK"}}, Tally{Made: 1}},
		{"a palindrome", false, []string{"AGSGK"}, [][]string{{"ASGGK", "AGGSK"}}, Tally{Made: 1, Reshuffled: 1}},
		{"I and L apart", false, []string{"ALGIK"}, [][]string{{"AIGLK"}}, Tally{Made: 1}},
		{"I = L", true, []string{"ALGIK"}, [][]string{{"AGLIK", "AGILK", "ALIGK", "AILGK"}}, Tally{Made: 1, Reshuffled: 1}},
		{"no other order", true, []string{"AILIK"}, [][]string{nil}, Tally{Dropped: 1}},
		{"too short", false, []string{"AGK"}, [][]string{nil}, Tally{Dropped: 1}},
		{"each other's reversal", false, []string{"AGSK", "ASGK"}, [][]string{nil, nil}, Tally{Dropped: 2}},
		{"a reversal comes first", false, []string{"AGSGK", "ASGGK"}, [][]string{nil, {"AGGSK"}}, Tally{Made: 1, Dropped: 1}},
	} {
		maker := Maker{Method: Reversed, Seed: 1, ILEqual: tc.ilEqual}
		var targets [][]byte
		for _, target := range tc.targets {
			targets = append(targets, []byte(target))
		}
		for i, decoy := range maker.For(targets) {
			if (decoy == nil) != (tc.want[i] == nil) || decoy != nil && !slices.Contains(tc.want[i], string(decoy)) {
				t.Errorf("%s: %s gave %q", tc.name, tc.targets[i], decoy)
			}
		}
		if maker.Tally != tc.tally {
			t.Errorf("%s: %+v", tc.name, maker.Tally)
		}
	}
}

func TestTheSeedAloneDecidesAShuffle(t *testing.T) {
	target := [][]byte{[]byte("MACDEFGHILNPQSTVWYK")}
	used := Maker{Method: Shuffled, Seed: 1}
	used.For([][]byte{[]byte("PEPTIDEK")})
	first := used.For(target)
	again := (&Maker{Method: Shuffled, Seed: 1}).For(target)
	other := (&Maker{Method: Shuffled, Seed: 2}).For(target)
	if !bytes.Equal(first[0], again[0]) || bytes.Equal(first[0], other[0]) {
		t.Errorf("seed 1 gave %s and %s, and seed 2 %s", first, again, other)
	}
}
