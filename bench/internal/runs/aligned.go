//go:build linux

package runs

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// alignedMemory transfers 100,000 simulated peptides into a million features, with and without their charges.
func alignedMemory(b *harness.Bench) error {
	const peptides, features, shared = 100_000, 1_000_000, 80_000
	random := rand.New(rand.NewPCG(1, 0))
	ident := bytes.NewBufferString("sequence\tmass\trt\n")
	plain := bytes.NewBufferString("id\tmass\trt\tintensity\n")
	charged := bytes.NewBufferString("id\tmass\trt\tintensity\tcharge\n")
	for i := range features {
		sequence, mass := randomPeptide(random)
		minutes := 5 + 120*random.Float64()
		if i < peptides {
			fmt.Fprintf(ident, "%s\t%.5f\t%.3f\n", sequence, mass, minutes)
		}
		if i >= shared {
			_, mass = randomPeptide(random)
		}
		mass *= 1 + 3e-6*random.NormFloat64()
		row := fmt.Sprintf("%d\t%.5f\t%.3f\t%d", i+1, mass, minutes+0.2*random.NormFloat64(), 1000+random.IntN(1e6))
		fmt.Fprintln(plain, row)
		fmt.Fprintf(charged, "%s\t%d\n", row, 2+random.IntN(2))
	}
	for name, table := range map[string]*bytes.Buffer{"ident.tsv": ident, "plain.tsv": plain, "charged.tsv": charged} {
		if err := os.WriteFile(b.Path(name), table.Bytes(), 0o600); err != nil {
			return err
		}
	}
	out := b.Path("aligned")
	transfer := func(label, features string) harness.Command {
		return b.Pepfleet(label, out, "transfer", "--aligned", "--ident", b.Path("ident.tsv"), "--features", b.Path(features), "-o", out)
	}
	times, err := b.MeasureInTurns(1, transfer("transfer --aligned", "plain.tsv"), transfer("the same, with charges", "charged.tsv"))
	if err != nil {
		return err
	}
	b.AtMost("peak MB", harness.HighestPeak(times), 1000)
	return nil
}

// randomPeptide returns a tryptic peptide and its mass. Such masses cluster as real ones do, which multiplies the candidates.
func randomPeptide(random *rand.Rand) (sequence string, mass float64) {
	const residues = "GASPVTCLINDQEMHFYWKR"
	masses := [len(residues)]float64{
		57.02146, 71.03711, 87.03203, 97.05276, 99.06841, 101.04768, 103.00919, 113.08406, 113.08406, 114.04293,
		115.02694, 128.05858, 129.04259, 131.04049, 137.05891, 147.06841, 163.06333, 186.07931, 128.09496, 156.10111,
	}
	const water, inner = 18.010565, len(residues) - 2
	last := inner + random.IntN(2)
	sequence, mass = residues[last:last+1], water+masses[last]
	for range 6 + random.IntN(15) {
		i := random.IntN(inner)
		sequence = residues[i:i+1] + sequence
		mass += masses[i]
	}
	return sequence, mass
}
