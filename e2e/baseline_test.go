package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/baseline"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// The files that each command writes, their columns with their places, and their JSON keys.
func TestBaselineOfTheOutputs(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	if err := os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples"))); err != nil {
		t.Fatal(err)
	}
	out := filepath.Join(u.dir, "out")
	if err := os.Mkdir(out, 0o777); err != nil {
		t.Fatal(err)
	}
	u.write("sites.tsv", "protein\tposition\nEX0001\t9\n")
	u.write("peaks.txt", "494.228\n1202.653\n")
	u.write("assayed.txt", "EX0001\n")
	for _, line := range []string{
		"assay proteins.fasta --targets assayed.txt -o out/assay",
		"digest proteins.fasta --parts out/parts",
		"digest proteins.fasta -o rows.tsv --summary out/summary.json",
		"compare proteins.fasta -e trypsin -e asp-n -e glu-c -o out/compare",
		"index build proteins.fasta -o out/index",
		"compare proteins.fasta -e trypsin -e asp-n --targets sites.tsv -o out/compare-sites",
		"annotate spectra/ids.tsv --fasta spectra/proteins.fasta --qc out/qc -o typed.tsv",
		"fasta proteins.fasta --entrapment --pairs out/pairs.tsv -o trapped.fasta",
		"fingerprint peaks.txt --fasta proteins.fasta --matches out/matches.tsv -o out/fingerprint.tsv",
		"master build transfer/ident.csv transfer/quant.csv -o out/master.tsv",
		"transfer --ident transfer/ident.csv --quant transfer/quant.csv " +
			"--features transfer/features.csv --fasta transfer/proteins.fasta -o out/transfer",
		"transfer --ident study/evidence.txt --runs study/runs.tsv --max-q 0.05 --no-report -o out/study",
		"quantify spectra/ids.tsv spectra/a1.mzML.gz spectra/a2.mzML.gz --max-q 0.05 -o out/quantify",
	} {
		u.pepfleet(line)
	}
	u.write("found.tsv", "peptide\tscore\nMK\t1\n")
	u.write("isotopes.tsv", "peptide\ta\tisotopicDistr.a\nMK\t30\t2_0:20;2_1:10\n")
	var lines []string
	err := fs.WalkDir(os.DirFS(out), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil, strings.HasPrefix(entry.Name(), "part-"): // named after their content
		case strings.HasPrefix(entry.Name(), ".pepfleet"): // read by pepfleet alone
		case entry.IsDir() && path.Dir(name) == "study" && entry.Name() != "a1": // one run stands for all
			return fs.SkipDir
		case !entry.IsDir():
			lines = append(lines, shapeOf(t, name, path.Ext(name), func() string { return testkit.Read(t, filepath.Join(out, name)) })...)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for line, format := range map[string]string{
		"digest -s MAKGGR":                         ".tsv",
		"digest -s MAKGGR -f jsonl":                ".jsonl",
		"features spectra/a1.mzML.gz":              ".tsv",
		"features spectra/a1.mzML.gz --info":       ".tsv",
		"precursors -s MAKGGR":                     ".tsv",
		"requantify isotopes.tsv --saturation 100": ".tsv",
		"mods list":                                             ".tsv",
		"mass PEPTIDE":                                          ".tsv",
		"mass PEPTIDE --match peaks.txt":                        ".tsv",
		"fasta proteins.fasta --check":                          ".tsv",
		"enzymes list":                                          ".tsv",
		"annotate found.tsv --fasta proteins.fasta":             ".tsv",
		"index export out/index":                                ".tsv",
		"index find out/index MAK":                              ".tsv",
		"index info out/index":                                  ".json",
		"master estimate transfer/ident.csv transfer/quant.csv": ".tsv",
	} {
		lines = append(lines, shapeOf(t, "("+line+")", format, func() string { return u.run("pepfleet", strings.Fields(line)...) })...)
	}
	baseline.Check(t, "outputs.txt", "programs that read pepfleet's results", lines)
}

func shapeOf(t *testing.T, name, format string, read func() string) []string {
	t.Helper()
	lines := []string{name}
	switch format {
	case ".json":
		return append(lines, baseline.Keys(t, name, read())...)
	case ".jsonl":
		first, _, _ := strings.Cut(read(), "\n")
		return append(lines, baseline.Keys(t, name, first)...)
	case ".csv", ".tsv":
		header, _, _ := strings.Cut(read(), "\n")
		for i, column := range strings.Split(header, map[string]string{".csv": ",", ".tsv": "\t"}[format]) {
			lines = append(lines, fmt.Sprintf("%s column %02d %s", name, i+1, column))
		}
	}
	return lines
}
