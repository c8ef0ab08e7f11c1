//go:build unix

package e2e

import (
	"strings"
	"testing"
)

// The plugin's score is made of the residues before and after a peptide.
func TestAPluginRanksAnAssayAndFiltersPrecursors(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	score := " --score faulty --plugin " + u.faulty()
	u.write("in.fasta", ">P1\nAAAAAAAAKGGGGGGGGRSSSSSSSSK\n")
	u.write("targets.txt", "P1\n")
	for flags, want := range (record{
		"":                          "SSSSSSSSK;GGGGGGGGR",
		"--rank-by neighbours:low":  "AAAAAAAAK;GGGGGGGGR",
		"--filter neighbours<80000": "GGGGGGGGR;AAAAAAAAK",
	}) {
		u.pepfleet("assay in.fasta --targets targets.txt --top 2 -o prm " + flags + score)
		if got := u.contents("prm/targets.tsv"); !strings.Contains(got, "\t"+want+"\t") {
			t.Errorf("%s: got\n%s", flags, got)
		}
	}
	// A precursor has no flanks, for which the plugin sees hyphens.
	got := u.output("precursors -s AAAADAAAK --charge 2 --filter neighbours>0" + score)
	if want := "peptidoform\tcharge\tmz\tproteins\tdecoy\tneighbours\nAAAADAAAK\t2\t380.20341\tinput\tfalse\t45045\n"; got != want {
		t.Errorf("got\n%s", got)
	}
	if got := u.output("precursors -s AAAADAAAK --count --filter neighbours<0" + score); got != "0\n" {
		t.Errorf("got %s", got)
	}
}
