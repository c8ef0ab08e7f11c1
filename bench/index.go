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

// indexLarge needs 25 GB, which is too much for l.dir, and so works in $TMPDIR.
func indexLarge(l *lab) (err error) {
	defer func(usual string) { l.dir = usual }(l.dir)
	if l.dir, err = os.MkdirTemp("", "pepfleet-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(l.dir)
	return indexMemory(l, 300)
}

func (l *lab) indexBuild(label, input string) command {
	dir := l.path("index")
	return l.pepfleet(label, dir, "index", "build", input, "-m", "2", "--min-length", "7", "--max-length", "50", "-o", dir)
}

func indexSpeed(l *lab) error {
	const times = 30
	input, err := l.scaled(times)
	if err != nil {
		return err
	}
	sorted := l.path("sorted.txt")
	defer os.Remove(sorted)
	peer := command{label: "digest | LC_ALL=C sort -u, 30 x proteome", makes: sorted, toFile: true, args: append(
		[]string{"sh", "-c", `"$@" --columns sequence | LC_ALL=C sort -u`, "sh"}, l.tryptic("", input, "").args...)}
	usages, err := l.race(min(l.runs, 3), peer, l.indexBuild("pepfleet index build, the same", input))
	if err != nil {
		return err
	}
	if err := l.sameDistinct(sorted); err != nil {
		return err
	}
	l.atLeast("times faster than sort -u", ratio(usages[0], usages[1]), 1)
	return indexMemory(l, times)
}

// sameDistinct checks that the index has a peptide for each line of the peer's, but for the header.
func (l *lab) sameDistinct(sorted string) error {
	var described, lines bytes.Buffer
	info := l.pepfleet("index info", "", "index", "info", l.path("index"))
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

func indexMemory(l *lab, times int) error {
	input, err := l.scaled(times)
	if err != nil {
		return err
	}
	common, dir := l.path("common.fasta"), l.path("index")
	defer os.Remove(input)
	defer os.Remove(common)
	defer os.RemoveAll(dir)
	if err := withCommonPeptide(input, common); err != nil {
		return err
	}
	many := l.indexBuild("the same, with 64 workers", common)
	many.args = append(many.args, "--workers", "64")
	builds, err := l.race(1, l.indexBuild(fmt.Sprintf("index build, %d x proteome", times), input),
		l.indexBuild("the same, with one peptide in every protein", common), many)
	if err != nil {
		return err
	}
	l.atMost("peak MB", max(builds[0].peakMB, builds[1].peakMB, builds[2].peakMB), 512)

	finds, err := l.race(5*l.runs,
		l.pepfleet("index find, a sequence", "", "index", "find", dir, "AVDDFLISLDGTANK"),
		l.pepfleet("index find, a mass within 10 ppm", "", "index", "find", dir, "--mass", "1577.79", "--ppm", "10"),
		l.pepfleet("index find, the peptide of every protein", "", "index", "find", dir, commonPeptide))
	if err != nil {
		return err
	}
	l.atMost("ms for one find", 1000*max(finds[0].wall, finds[1].wall).Seconds(), 100)
	l.atMost("ms for that of the peptide of every protein", 1000*finds[2].wall.Seconds(), 100)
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
	lines, out := bufio.NewScanner(in), bufio.NewWriterSize(file, 1<<20)
	lines.Buffer(make([]byte, 1<<20), 16<<20)
	for lines.Scan() {
		_, _ = out.Write(lines.Bytes())
		if _ = out.WriteByte('\n'); bytes.HasPrefix(lines.Bytes(), []byte(">")) {
			_, _ = out.WriteString(commonPeptide + "M\n") // a P would hide the site
		}
	}
	return errors.Join(lines.Err(), out.Flush(), file.Close())
}
