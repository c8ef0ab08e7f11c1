//go:build linux

package digests

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// fingerprintSpeed searches a list of noise, which is the slowest kind, since every offset is tried for it.
func fingerprintSpeed(b *harness.Bench) error {
	const peaks = 100
	var list []byte
	random := rand.New(rand.NewPCG(1, 1))
	for range peaks {
		list = fmt.Appendf(list, "%.4f\n", 700+3300*random.Float64())
	}
	listFile, index, hits := b.Path("peaks.txt"), b.Path("fingerprint-index"), b.Path("hits.tsv")
	if err := os.WriteFile(listFile, list, 0o666); err != nil {
		return err
	}
	digest := []string{"-m", "1", "--fixed-mod", "Carbamidomethyl@C"}
	build := b.Pepfleet("pepfleet index build", "", append([]string{"index", "build", b.Proteome, "-o", index}, digest...)...)
	if _, err := b.MeasureInTurns(1, build); err != nil {
		return err
	}
	defer os.RemoveAll(index)
	search := []string{"fingerprint", listFile, "--ppm", "20", "-o", hits, "--fasta"}
	times, err := b.MeasureInTurns(b.Runs,
		b.Pepfleet("100 peaks against the proteome", hits, slices.Concat(search, []string{b.Proteome}, digest)...),
		b.Pepfleet("100 peaks against its index", hits, slices.Concat(search, []string{index})...))
	if err != nil {
		return err
	}
	b.AtMost("seconds with an index", times[1].Wall.Seconds(), 1)
	return nil
}
