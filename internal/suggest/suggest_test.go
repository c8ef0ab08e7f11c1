package suggest

import "testing"

func TestHint(t *testing.T) {
	for _, tc := range []struct {
		why, typed string
		names      []string
		want       string
	}{
		{"no names", "trypsin", nil, ""},
		{"two edits in seven letters", "tripsen", []string{"trypsin", "cnbr"}, "trypsin"},
		{"three edits in seven letters", "tripsem", []string{"trypsin"}, ""},
		{"one edit is always allowed", "a", []string{"b", "cd"}, "b"},
		{"case and catalogue are ignored", "rpg:CNBR", []string{"expasy:CnBr"}, "expasy:CnBr"},
		{"part of a long name", "chy", []string{"chymotrypsin"}, "chymotrypsin"},
		{"two letters are too few to be a part", "ch", []string{"chymotrypsin"}, ""},
		{"the nearest comes first", "trypsin", []string{"chymotrypsin", "trypsix", "Trypsin"}, "Trypsin or trypsix or chymotrypsin"},
		{"at most four, in their order", "ax", []string{"ae", "ad", "ac", "ab", "aa"}, "ae or ad or ac or ab"},
	} {
		want := ""
		if tc.want != "" {
			want = "; did you mean " + tc.want + "?"
		}
		if got := Hint(tc.typed, tc.names); got != want {
			t.Errorf("%s: got %q, want %q", tc.why, got, want)
		}
	}
}
