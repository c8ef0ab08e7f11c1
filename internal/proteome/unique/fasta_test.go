package unique

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// Without P and R, and with no missed cleavage, trypsin's peptides are the pieces after each K.
func TestAFileAgreesWithCountingByHand(t *testing.T) {
	trypsin, _ := enzyme.NewRegistry(nil).Find("trypsin")
	digests := []Digest{{Enzyme: trypsin.Enzyme}, {Enzyme: trypsin.Enzyme, ILEqual: true}}
	spellings := []*strings.Replacer{strings.NewReplacer(), strings.NewReplacer("I", "L")}
	testkit.Check(t, "100", func(r *rapid.T) {
		// The padding moves the end of a batch in among the drawn records.
		file := ""
		for i := range batchProteins - 2 {
			file += fmt.Sprintf(">padding%d\nG\n", i)
		}
		proteins := map[string]string{}
		var asked []string
		for range rapid.IntRange(1, 6).Draw(r, "records") {
			seq := testkit.Letters(r, "ILK", 1, 6)
			record := fmt.Sprintf(">%s\n%s\n", testkit.Letters(r, "ab", 1, 1), seq)
			file += record
			proteins[record] = seq
			asked = append(asked, strings.SplitAfter(strings.TrimSuffix(seq, "K")+"K", "K")[0])
		}
		// The last record goes into a second file.
		cut := strings.LastIndex(file, ">")
		files := []part{{fasta: io.NopCloser(strings.NewReader(file[:cut]))}, {fasta: io.NopCloser(strings.NewReader(file[cut:]))}}
		answer, err := checkFASTA(t.Context(), nil, files, digests, asked)
		if err != nil {
			r.Fatal(err)
		}
		for i, spelling := range spellings {
			for _, sequence := range asked {
				owners := 0
				for _, seq := range proteins {
					pieces := " " + strings.Join(strings.SplitAfter(spelling.Replace(seq), "K"), " ") + " "
					owners += min(1, strings.Count(pieces, " "+spelling.Replace(sequence)+" "))
				}
				if answer.Sets[i][sequence] != (owners == 1) {
					r.Fatalf("%s: %s is in %d proteins, but unique is %t", digests[i], sequence, owners, answer.Sets[i][sequence])
				}
			}
		}
	})
}
