package e2e

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestTheExampleProteomeIsTheSimulation(t *testing.T) {
	simulation{Files: exampleProteome()}.mustBeIn(t, filepath.Join(testkit.Root(t), "examples", "proteome"))
}

// The residues of a soluble protein, in about their natural shares, and those of a membrane protein, which has few K and R.
const (
	solubleResidues  = "AAAAAAAACDDDDDEEEEEEEFFFFGGGGGGGHHIIIIIIKKKKKKLLLLLLLLLLMMNNNNPPPPPQQQQRRRRRSSSSSSSTTTTTVVVVVVVWYYY"
	membraneResidues = "AAAAAAAAACDDEEFFFFFFFGGGGGGGGHIIIIIIIIIKLLLLLLLLLLLLLLMMMNNNPPPPQQRSSSSSSSTTTTTTVVVVVVVVVWWYYYY"
)

// exampleProteome makes up the files of the tutorials that start from a FASTA file or a search.
func exampleProteome() map[string]string {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(residues string, length int) string {
		var sequence strings.Builder
		for range length {
			sequence.WriteByte(residues[random.IntN(len(residues))])
		}
		return sequence.String()
	}
	kinase := "M" + draw(solubleResidues, 180)
	genes := []string{"KIN1", "KIN2", "TRP1"}
	// The two kinases differ only at their ends, so they share most of their peptides.
	sequences := []string{kinase, kinase[:130] + draw(solubleResidues, 60), "M" + draw(membraneResidues, 300)}
	for len(genes) < 60 {
		genes = append(genes, fmt.Sprintf("GENE%d", len(genes)+1))
		sequences = append(sequences, "M"+draw(solubleResidues, 150+random.IntN(300)))
	}
	var proteins string
	for i, gene := range genes {
		proteins += fmt.Sprintf(">ex|EX%04d|%s_DEMO Simulated protein GN=%s\n%s\n", 101+i, gene, gene, sequences[i])
	}
	var contaminants string
	for i := range 3 {
		contaminants += fmt.Sprintf(">CON_EX%04d Simulated contaminant\nM%s\n", 901+i, draw(solubleResidues, 300))
	}
	search := "# Simulated data: no instrument measured this\nrun\tpeptide\n" +
		simulateSearch(random, "overnight", sequences, 0.04, 0.001) +
		simulateSearch(random, "one_hour", sequences, 0.35, 0.001) +
		simulateSearch(random, "no_inhibitor", sequences, 0.04, 0.03)
	return map[string]string{"proteins.fasta": proteins, "contaminants.fasta": contaminants, "search.tsv": search}
}

// simulateSearch lists the peptides that a run finds, if trypsin misses a share of its sites and
// other proteases cut a share of all the other bonds.
func simulateSearch(random *rand.Rand, run string, proteins []string, missedShare, strayShare float64) string {
	var rows string
	for _, protein := range proteins {
		start := 0
		for end := 1; end <= len(protein); end++ {
			chance := strayShare
			switch {
			case end == len(protein):
				chance = 1
			case strings.ContainsAny(protein[end-1:end], "KR") && protein[end] != 'P':
				chance = 1 - missedShare
			}
			if random.Float64() >= chance {
				continue
			}
			if end-start >= 7 && end-start <= 30 && random.Float64() < 0.5 {
				rows += run + "\t" + protein[start:end] + "\n"
			}
			start = end
		}
	}
	return rows
}
