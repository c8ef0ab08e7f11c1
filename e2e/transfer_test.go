package e2e

import (
	"flag"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

var update = flag.Bool("update", false, "write the simulated examples")

const transfer = "transfer --ident ident.csv --quant quant.csv --features features.csv --fasta proteins.fasta"

func exampleRuns() simulation { return simulateRuns(60, 1) }

func TestTheExampleIsTheSimulation(t *testing.T) {
	exampleRuns().mustBeIn(t, filepath.Join(testkit.Root(t), "examples", "transfer"))
}

func (r simulation) mustBeIn(t *testing.T, dir string) {
	if *update {
		r.Save(t, dir)
	}
	// Rounding in the last digit may differ between processors.
	for name, content := range r.Files {
		got := testkit.Read(t, filepath.Join(dir, name))
		if strings.Count(got, "\n") != strings.Count(content, "\n") || !strings.HasPrefix(got, content[:min(300, len(content))]) {
			t.Errorf("%s is out of date; run this test with -update", name)
		}
	}
}

// results returns the tables of an output folder.
func (u *user) results(dir string) record {
	paths, _ := filepath.Glob(filepath.Join(u.dir, dir, "*.csv"))
	files := record{}
	for _, path := range paths {
		files[filepath.Base(path)] = testkit.Read(u, path)
	}
	if len(files) == 0 {
		u.Fatalf("%s has no tables", dir)
	}
	return files
}

func TestTransfersAreTheTrueFeatures(t *testing.T) {
	t.Parallel()
	u, runs := newUser(t), simulateRuns(300, 2)
	runs.Save(t, u.dir)
	for _, flags := range []string{"", "--no-mobility", "--subset 0.5", "--span 0.01,0.05,1", "--best total"} {
		u.pepfleet(transfer + " -o out --no-report --correct-intensity " + flags)
		rows := u.table("out/matched.csv")
		var right, wrong, possible, logRatio float64
		for _, row := range rows {
			truth := runs.Truth[row["peptide.seq"]]
			if truth != "" {
				possible++
			}
			if row["status"] == "transferred" && row["spectrumID"] != truth {
				wrong++
			} else if row["status"] == "transferred" {
				corrected, _ := strconv.ParseFloat(row["Counts"], 64)
				original, _ := strconv.ParseFloat(row["precursor.inten"], 64)
				right, logRatio = right+1, logRatio+math.Log2(corrected/original)
			}
		}
		if right < 0.93*possible || wrong > 0.02*right || math.Abs(logRatio/right) > 0.02 || u.summary("out")["span"] == "1" {
			t.Errorf("%q: %g right and %g wrong of %g; mean log ratio %g; %v",
				flags, right, wrong, possible, logRatio/right, u.summary("out"))
		}
	}
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u, runs := newUser(t), exampleRuns()
	for name, content := range runs.Files {
		runs.Files[name] = strings.ReplaceAll(content, "SIM0", "SÉM0")
	}
	runs.Save(t, u.dir)
	u.pepfleet(transfer + " -o plain")

	replace := func(pattern, with string) func(string) string {
		return func(s string) string { return regexp.MustCompile(pattern).ReplaceAllString(s, with) }
	}
	encode := func(encoder func(string) (string, error)) func(string) string {
		return func(s string) string { s, _ = encoder(s); return s }
	}
	decimalCommas, quotes := replace(`(\d)\.(\d)`, "$1,$2"), replace(`[^,\n]+`, `"$0"`)
	compressor, _ := output.NewCompressor(output.Gzip)
	for name, steps := range map[string][]func(string) string{
		"semicolons":            {replace(",", ";")},
		"decimal commas":        {replace(",", ";"), decimalCommas},
		"quoted decimal commas": {quotes, decimalCommas},
		"tabs in UTF-16": {replace(",", "\t"), replace("\n", "\r\n"),
			encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String)},
		"Latin-1":            {encode(charmap.ISO8859_1.NewEncoder().String)},
		"mark, and no title": {replace(`\A.*\n`, "\uFEFF")},
		"blank rows":         {replace("\n", "\n\n,,,\n")},
		"upper-case names":   {func(s string) string { return regexp.MustCompile(`\A.*\n.*`).ReplaceAllStringFunc(s, strings.ToUpper) }},
		"columns moved":      {replace(`(?m)^([^,\n]*),(.*)$`, "extra,$2,$1")},
		"gzip":               {func(s string) string { b, _ := compressor.Append(nil, []byte(s)); return string(b) }},
	} {
		saved := simulation{Files: maps.Clone(runs.Files)}
		for _, file := range []string{"ident.csv", "quant.csv", "features.csv"} {
			for _, step := range steps {
				saved.Files[file] = step(saved.Files[file])
			}
		}
		saved.Save(t, u.dir)
		u.pepfleet(transfer + " --no-report -o saved")
		if !maps.Equal(u.results("saved"), u.results("plain")) {
			t.Errorf("%s: the results differ", name)
		}
	}
}

func TestTransferProblemsNameCauseAndRemedy(t *testing.T) {
	t.Parallel()
	other := simulateRuns(70, 3).Files
	edit := func(file, pattern, with string) record {
		return record{file: regexp.MustCompile(pattern).ReplaceAllString(exampleRuns().Files[file], with)}
	}
	for name, tc := range map[string]struct {
		files       record
		flags, want string
	}{
		"other run's ids": {record{"quant.csv": other["quant.csv"]},
			"", "quant.csv and features.csv are not from the same run: .* no spectrumID"},
		"other run's features": {record{"features.csv": other["features.csv"]},
			"", "not from the same run: .* not their feature's Counts.*; give"},
		"missing column": {edit("ident.csv", "precursor.retT", "time"),
			"", "ident.csv:2: the column precursor.retT is missing; export"},
		"files swapped": {nil, "--features quant.csv", "quant.csv: found no header with the columns Function.*right file"},
		"no Random hits": {edit("quant.csv", "(?m)^RANDOM.*\n", ""),
			"", "quant.csv has no Random hits of match type PepFrag1.*--quant-fdr off"},
		"no anchors": {record{"ident.csv": other["ident.csv"]},
			"--unique table", "ident.csv and quant.csv .* 0 anchors found, 80 needed"},
		"few anchors":     {nil, "--span 0.01", `\d+ anchors found, 400 needed for span 0.01; .* --span of 0.07`},
		"few to hold out": {nil, "--span 0.015,0.1", `anchors found, 334 needed`},
		"against itself": {record{"ident.csv": exampleRuns().Files["quant.csv"]},
			"", "0 usable anchors found, 80 needed.* one run against itself"},
		"other database":     {record{"proteins.fasta": other["proteins.fasta"]}, "", "ident.csv: no peptide is left.*check that --fasta"},
		"filtered away":      {nil, "--quant-min-length 40", `quant.csv: no peptide is left.*"length >= 40"; loosen --quant-min-length`},
		"no transfers":       {nil, "--nsd 1e-9", "no transfers.*try other tolerances"},
		"no intensity model": {nil, "--correct-intensity --intensity-span 0.001", "raise --intensity-span"},
		"huge grid":          {nil, "--grid-ppm 1:10000:1 --grid-nsd 1:10000:1", "the limit is 2000000"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			exampleRuns().Save(t, u.dir)
			simulation{Files: tc.files}.Save(t, u.dir)
			cmd := u.command("pepfleet", strings.Fields(transfer+" -o out "+tc.flags)...)
			out, _ := cmd.CombinedOutput()
			_, err := os.Stat(filepath.Join(u.dir, "out"))
			if err == nil || cmd.ProcessState.ExitCode() != 1 || !regexp.MustCompile(tc.want).Match(out) {
				t.Errorf("%v: %s", cmd.ProcessState, out)
			}
		})
	}
}

func TestFiltersOfOneRun(t *testing.T) {
	t.Parallel()
	u, runs := newUser(t), exampleRuns()
	// The first protein stands again under its name, and the second under another, with L for I.
	records := strings.Split(runs.Files["proteins.fasta"], ">")
	runs.Files["proteins.fasta"] += ">" + records[1] + ">" + strings.ReplaceAll(records[2], "I", "L")
	runs.Save(t, u.dir)
	proteinHas := func(table, protein string) int {
		return len(slices.DeleteFunc(u.table(table), func(r record) bool { return r["protein.Accession"] != protein }))
	}
	u.pepfleet(transfer + " -o out --fdr off --ident-il-equal --quant-fdr 0 --quant-unique off --min-length 0")
	if proteinHas("out/ident.csv", "SIM001") != 10 || proteinHas("out/ident.csv", "SIM002") != 0 ||
		proteinHas("out/quant.csv", "SIM002") == 0 {
		t.Errorf("%v", u.table("out/counts.csv"))
	}
	if rule := byColumn(u.table("out/counts.csv"), "stage", "kept_if")["peptide_fdr"]; rule != "ident: off; quant: bh <= 0" {
		t.Error(rule)
	}
	if warnings := u.summary("out")["warnings"]; !strings.Contains(warnings, "SIM001 repeats an earlier record") {
		t.Error(warnings)
	}
}
