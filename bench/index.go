//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// commonPeptide is put into every protein.
const commonPeptide = "LVNELTEFAK"

// indexLarge needs 25 GB, which is too much for b.dir, and so works in $TMPDIR.
func indexLarge(b *bench) (err error) {
	defer func(usual string) { b.dir = usual }(b.dir)
	if b.dir, err = os.MkdirTemp("", "pepfleet-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	return indexMemory(b, 300)
}

func (b *bench) indexBuild(label, input string) command {
	dir := b.path("index")
	return b.pepfleet(label, dir, "index", "build", input, "-m", "2", "--min-length", "7", "--max-length", "50", "-o", dir)
}

func indexSpeed(b *bench) error {
	const times = 30
	input, err := b.scaled(times)
	if err != nil {
		return err
	}
	sorted := b.path("sorted.txt")
	peer := command{label: "digest | LC_ALL=C sort -u, 30 x proteome", output: sorted, toFile: true, args: append(
		[]string{"sh", "-c", `"$@" --columns sequence | LC_ALL=C sort -u`, "sh"}, b.tryptic("", input, "").args...)}
	usages, err := b.measureInTurns(min(b.runs, 3), peer, b.indexBuild("pepfleet index build, the same", input))
	if err != nil {
		return err
	}
	if err := b.sameDistinct(sorted); err != nil {
		return err
	}
	b.atLeast("times faster than sort -u", ratio(usages[0], usages[1]), 1)
	return indexMemory(b, times)
}

// sameDistinct checks that the index has a peptide for each line of the peer's, but for the header.
func (b *bench) sameDistinct(sorted string) error {
	var described, lines bytes.Buffer
	info := b.pepfleet("index info", "", "index", "info", b.path("index"))
	info.stdout = &described
	_, infoErr := info.measure()
	_, err := command{label: "wc", args: []string{"wc", "-l", sorted}, stdout: &lines}.measure()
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

func indexMemory(b *bench, times int) error {
	input, err := b.scaled(times)
	if err != nil {
		return err
	}
	common, dir := b.path("common.fasta"), b.path("index")
	if err := withCommonPeptide(input, common); err != nil {
		return err
	}
	many := b.indexBuild("the same, with 64 workers", common)
	many.args = append(many.args, "--workers", "64")
	builds, err := b.measureInTurns(1, b.indexBuild(fmt.Sprintf("index build, %d x proteome", times), input),
		b.indexBuild("the same, with one peptide in every protein", common), many)
	if err != nil {
		return err
	}
	b.atMost("peak MB", highestPeak(builds), 512)

	finds, err := b.measureInTurns(5*b.runs,
		b.pepfleet("index find, a sequence", "", "index", "find", dir, "AVDDFLISLDGTANK"),
		b.pepfleet("index find, a mass within 10 ppm", "", "index", "find", dir, "--mass", "1577.79", "--ppm", "10"),
		b.pepfleet("index find, the peptide of every protein", "", "index", "find", dir, commonPeptide))
	if err != nil {
		return err
	}
	b.atMost("ms for one find", 1000*max(finds[0].wall, finds[1].wall).Seconds(), 100)
	b.atMost("ms for that of the peptide of every protein", 1000*finds[2].wall.Seconds(), 100)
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
