package pluginv1

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// The SDKs cannot give most of these answers, but a plugin without one can.
func TestNonsenseInTheSitesIsRefused(t *testing.T) {
	request := &CutRequest{Residues: []byte("AKGK"), Lengths: []uint32{4}}
	for want, answer := range map[string]*CutResponse{
		"probability is 1.5":      {Probabilities: []float64{1, 1.5}},
		"probability is 0":        {Probabilities: []float64{0, 1}},
		"probability is NaN":      {Probabilities: []float64{1, math.NaN()}},
		"1 probabilities or scar": {NScars: []uint32{1}},
		"scar 2 of 1":             {CScars: []uint32{0, 2}},
		"<nil>":                   {Probabilities: []float64{1, 0.1}, CScars: []uint32{0, 1}},
	} {
		answer.Counts, answer.Positions = []uint32{2}, []int32{1, 2}
		if got := fmt.Sprint(answer.Check(request, 1)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestScoresAreCheckedAndTheirGapsMarked(t *testing.T) {
	for want, answer := range map[string]*Scores{
		"1 texts where 2 are due": {Texts: []string{"a"}},
		"must be one line":        {Texts: []string{"a", "b\nc"}},
		"declines item 2 of 2":    {Texts: []string{"a", "b"}, Declined: []uint32{2}},
		"value 4 of 4":            {Texts: []string{"a", "b"}, Missing: []uint32{4}},
		`[NaN NaN 3 NaN]["" "b"]`: {Texts: []string{"a", "b"}, Declined: []uint32{0}, Missing: []uint32{3}},
	} {
		answer.Values = []float64{1, 2, 3, 4}
		err := answer.Accept(2, 2, 1)
		if got := fmt.Sprintf("%v %v%q", err, answer.GetValues(), answer.GetTexts()); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
