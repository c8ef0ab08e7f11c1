//go:build linux

package digests

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// commonPeptide is put into every protein.
const commonPeptide = "LVNELTEFAK"

// indexLarge needs 25 GB, which is too much for b.dir, and so works in $TMPDIR.
func indexLarge(b *harness.Bench) (err error) {
	defer func(usual string) { b.Dir = usual }(b.Dir)
	if b.Dir, err = os.MkdirTemp("", "pepfleet-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.Dir)
	return indexMemory(b, 300)
}

func indexBuild(b *harness.Bench, label, input string) harness.Command {
	dir := b.Path("index")
	return b.Pepfleet(label, dir, "index", "build", input, "-m", "2", "--min-length", "7", "--max-length", "50", "-o", dir)
}

func indexSpeed(b *harness.Bench) error {
	const times = 30
	input, err := b.Scaled(times)
	if err != nil {
		return err
	}
	sorted := b.Path("sorted.txt")
	peer := harness.Command{Label: "digest | LC_ALL=C sort -u, 30 x proteome", Output: sorted, ToFile: true, Args: append(
		[]string{"sh", "-c", `"$@" --columns sequence | LC_ALL=C sort -u`, "sh"}, b.Tryptic("", input, "").Args...)}
	usages, err := b.MeasureInTurns(min(b.Runs, 3), peer, indexBuild(b, "pepfleet index build, the same", input))
	if err != nil {
		return err
	}
	if err := sameDistinct(b, sorted); err != nil {
		return err
	}
	b.AtLeast("times faster than sort -u", harness.Ratio(usages[0], usages[1]), 1)
	return indexMemory(b, times)
}

// sameDistinct checks that the index has a peptide for each line of the peer's, but for the header.
func sameDistinct(b *harness.Bench, sorted string) error {
	var described, lines bytes.Buffer
	info := b.Pepfleet("index info", "", "index", "info", b.Path("index"))
	info.Stdout = &described
	_, infoErr := info.Measure()
	_, err := harness.Command{Label: "wc", Args: []string{"wc", "-l", sorted}, Stdout: &lines}.Measure()
	var counts struct{ Peptides int }
	if err := errors.Join(infoErr, err, json.Unmarshal(described.Bytes(), &counts)); err != nil {
		return err
	}
	if theirs := strings.Fields(lines.String())[0]; theirs != strconv.Itoa(counts.Peptides+1) {
		return fmt.Errorf("the index has %d peptides, and sort wrote %s lines", counts.Peptides, theirs)
	}
	fmt.Printf("  both have %d distinct peptides\n", counts.Peptides)
	return nil
}

func indexMemory(b *harness.Bench, times int) error {
	input, err := b.Scaled(times)
	if err != nil {
		return err
	}
	common, dir := b.Path("common.fasta"), b.Path("index")
	if err := withCommonPeptide(input, common); err != nil {
		return err
	}
	many := indexBuild(b, "the same, with 64 workers", common)
	many.Args = append(many.Args, "--workers", "64")
	builds, err := b.MeasureInTurns(1, indexBuild(b, fmt.Sprintf("index build, %d x proteome", times), input),
		indexBuild(b, "the same, with one peptide in every protein", common), many)
	if err != nil {
		return err
	}
	b.AtMost("peak MB", harness.HighestPeak(builds), 512)

	finds, err := b.MeasureInTurns(5*b.Runs,
		b.Pepfleet("index find, a sequence", "", "index", "find", dir, "AVDDFLISLDGTANK"),
		b.Pepfleet("index find, a mass within 10 ppm", "", "index", "find", dir, "--mass", "1577.79", "--ppm", "10"),
		b.Pepfleet("index find, the peptide of every protein", "", "index", "find", dir, commonPeptide))
	if err != nil {
		return err
	}
	b.AtMost("ms for one find", 1000*max(finds[0].Wall, finds[1].Wall).Seconds(), 100)
	b.AtMost("ms for that of the peptide of every protein", 1000*finds[2].Wall.Seconds(), 100)
	return nil
}

func withCommonPeptide(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	file, err := os.Create(to)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(file, 1<<20)
	lines := bufio.NewScanner(in)
	lines.Buffer(make([]byte, 1<<20), 16<<20)
	for lines.Scan() {
		_, _ = out.Write(lines.Bytes())
		_ = out.WriteByte('\n')
		if bytes.HasPrefix(lines.Bytes(), []byte(">")) {
			_, _ = out.WriteString(commonPeptide + "M\n") // The M keeps a P from hiding the site.
		}
	}
	return errors.Join(lines.Err(), out.Flush(), file.Close())
}
