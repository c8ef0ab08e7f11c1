package peptidelist

import (
	"errors"
	"io"
	"strings"
	"testing"
)

// collect describes each peptide that a function reads, and then its error. It refuses the peptide BAD.
func collect(read func(io.Reader, string, func(Peptide) error) error, input string) string {
	var seen []string
	err := read(strings.NewReader(input), "in", func(p Peptide) error {
		if p.Text == "BAD" {
			return errors.New("refused")
		}
		seen = append(seen, p.Text)
		return nil
	})
	if err != nil {
		seen = append(seen, err.Error())
	}
	return strings.Join(seen, " ")
}

func TestRead(t *testing.T) {
	for input, want := range map[string]string{
		"":                        "",
		"AK\n\nGR\n":              "AK GR",
		"AK\nBAD\nGR\n":           "AK in:2: refused",
		"id,sequence\n1,AK\n2,\n": "AK in:3: the column sequence is empty",

		"sequence\tpeptidoform\nAMK\tAM[+16]K\n":                 "AM[+16]K",
		"Peptide\tModified Peptide\nAMK\tAM[147]K\nGR\t\n":       "AM[147]K GR",
		"Sequence\tModifications\nAMK\t1xOxidation [M2]\nGR\t\n": "AMK GR",
	} {
		if got := collect(Reader{}.Read, input); got != want {
			t.Errorf("%q gives %q, not %q", input, got, want)
		}
	}
}

func TestTypedLinesHaveNoHeader(t *testing.T) {
	const want = "sequence AK in:4: refused"
	if got := collect(ReadTyped, "sequence\n\n AK \nBAD\nGR\n"); got != want {
		t.Errorf("got %q, not %q", got, want)
	}
}
