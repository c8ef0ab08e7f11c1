package proteome

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

func TestNamesAreCheckedAgainstTheFirstOnesOnly(t *testing.T) {
	var text strings.Builder
	text.WriteString(">early\nMKW\n>early\nMKW*\n>early\nMKE\n")
	for i := range 3 * maxCheckedNames {
		fmt.Fprintf(&text, ">p%d\nMKW\n", i)
	}
	// The name "early" and those up to p49998 are remembered.
	fmt.Fprintf(&text, ">p0\nMKW\n>p%d\nMKE\n>p%d\nMKE\n", maxCheckedNames-2, maxCheckedNames-1)
	checker := NewNameChecker()
	err := EachPrepared(inputOf(Options{}, text.String()), checker.Key, func(r Record, key NameKey) error {
		checker.Add(r, key)
		return nil
	})
	const want = "file0:5: protein early has the same name as the record at file0:1, but another sequence, " +
		"so their peptides go under one name (records like it: 2)"
	if got := checker.Warning(); got != want || err != nil {
		t.Errorf("got %q: %v", got, err)
	}
}

func TestTheTableOfNamesAgreesWithAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		checker := NewNameChecker()
		first := map[string]string{}
		conflicts := 0
		for range rapid.IntRange(0, 3000).Draw(t, "records") {
			name, seq := fmt.Sprint(random.IntN(3000)), fmt.Sprint(random.IntN(2))
			r := Record{Header: []byte(name), Protein: peptide.Protein{Seq: []byte(seq)}}
			checker.Add(r, checker.Key(r))
			if first[name] == "" {
				first[name] = seq
			} else if first[name] != seq {
				conflicts++
			}
		}
		if checker.conflicts != conflicts || len(checker.first) != len(first) {
			t.Fatalf("%d conflicts among %d names, want %d among %d", checker.conflicts, len(checker.first), conflicts, len(first))
		}
	})
}
