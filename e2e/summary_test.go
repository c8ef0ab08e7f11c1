//go:build unix

package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func (u *user) summaryFile(name string) (result summary.Summary) {
	u.Helper()
	u.must(json.Unmarshal([]byte(u.contents(name)), &result))
	return result
}

// checkInputs compares the inputs of a summary with the files of the same names.
func (u *user) checkInputs(result summary.Summary, names string) {
	u.Helper()
	var got, want []string
	for _, input := range result.Inputs {
		got = append(got, strings.TrimPrefix(input.Path, u.dir+"/")+" "+input.SHA256)
	}
	for name := range strings.FieldsSeq(names) {
		want = append(want, fmt.Sprintf("%s %x", name, sha256.Sum256([]byte(u.contents(name)))))
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		u.Errorf("%s has the inputs %q, want %q", result.Command, got, want)
	}
}

func TestASummaryAgreesWithTheTablesAndTheNote(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.must(os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples"))))
	u.write("peaks.txt", "494.228\n1202.653\n")
	u.write("assayed.txt", "EX0001\n")
	const pair = "transfer/ident.csv transfer/quant.csv"
	for _, tc := range []struct {
		line, inputs string
		// count must stand in the note, and be the number of rows of the table, if there is one.
		count, table string
	}{
		{"digest proteins.fasta -m 1 --min-length 5 -o d.tsv", "proteins.fasta", "peptides", "d.tsv"},
		{"digest proteins.fasta --proteins assayed.txt --parts parts", "proteins.fasta assayed.txt", "peptides", ""},
		{"precursors proteins.fasta --decoys reverse -o p.tsv", "proteins.fasta", "precursors", "p.tsv"},
		{"assay proteins.fasta --targets assayed.txt -o assay", "proteins.fasta assayed.txt", "peptides", ""},
		{"compare proteins.fasta -e trypsin -e asp-n -o compare", "proteins.fasta", "residues", ""},
		{"index build proteins.fasta -o index", "proteins.fasta", "peptides", ""},
		{"index export index -o e.tsv", "index/_manifest.json", "rows", "e.tsv"},
		{"digest proteins.fasta --index index -o i.tsv", "proteins.fasta index/_manifest.json", "peptides", "i.tsv"},
		{"annotate spectra/ids.tsv --fasta spectra/proteins.fasta -o a.tsv", "spectra/ids.tsv spectra/proteins.fasta", "rows", "a.tsv"},
		{"fasta proteins.fasta --decoys reverse -o decoys.fasta", "proteins.fasta", "proteins", ""},
		{"fingerprint peaks.txt --fasta proteins.fasta -o hits.tsv", "peaks.txt proteins.fasta", "peaks", ""},
		{"features spectra/a1.mzML.gz -o f.tsv", "spectra/a1.mzML.gz", "features", "f.tsv"},
		{"master build " + pair + " -o master.tsv", pair, "peptides", ""},
		{"master export master.tsv -o tables", "master.tsv", "peptides", ""},
		{"master estimate " + pair + " -o estimate.tsv", pair, "combinations", "estimate.tsv"},
		{
			"transfer --ident transfer/ident.csv --quant transfer/quant.csv --features transfer/features.csv --no-report -o single",
			pair + " transfer/features.csv", "transfers", "",
		},
		{
			"transfer --ident study/evidence.txt --runs study/runs.tsv --max-q 0.05 --no-report -o all",
			"study/evidence.txt study/runs.tsv study/a1.features.tsv study/a2.features.tsv study/b1.features.tsv study/b2.features.tsv",
			"transfers", "",
		},
		{
			"quantify spectra/ids.tsv spectra/a1.mzML.gz spectra/a2.mzML.gz --max-q 0.05 -o q",
			"spectra/ids.tsv spectra/a1.mzML.gz spectra/a2.mzML.gz", "proteins", "q/proteins.tsv",
		},
	} {
		note := strings.ReplaceAll(u.run("sh", "-c", "pepfleet "+tc.line+" --summary s.json 2>&1"), ",", "")
		result := u.summaryFile("s.json")
		u.checkInputs(result, tc.inputs)
		n := result.Counts[tc.count]
		if n == 0 || !slices.Contains(regexp.MustCompile(`[\d.]*\d`).FindAllString(note, -1), strconv.FormatInt(n, 10)) {
			t.Errorf("%s counts %d %s, and says\n%s", tc.line, n, tc.count, note)
		}
		if tc.table != "" && len(testkit.Table(t, u.abs(tc.table))) != int(n) {
			t.Errorf("%s counts %d %s, which are not the rows of %s", tc.line, n, tc.count, tc.table)
		}
		if !strings.HasPrefix(tc.line, result.Command+" ") || len(result.Warnings) != strings.Count(note, "warning: ") {
			t.Errorf("%s gives %+v, and says\n%s", tc.line, result, note)
		}
	}
}

func TestASummarySaysWhetherARetryMayHelp(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.write("bad.fasta", ">broken\nMAK?GGR\n")
	u.simulate("in.fasta", slices.Repeat([]int{500}, 2000)...)
	_, url := u.serve("127.0.0.1:0 --token secret")
	fleet := " --token secret --nats " + url
	cases := map[string]summary.Cause{
		"digest --no-such-flag":             summary.CauseUsage,
		"digest -s AK --config absent.yaml": summary.CauseInput,
		"digest absent.fasta":               summary.CauseInput,
		"digest bad.fasta":                  summary.CauseInput,
		"digest -s AK --nats nats://ann:secret@" + u.vacantAddress(): summary.CauseFleet,
		"digest -s AK --worker-wait 1s" + fleet:                      summary.CauseFleet,
		"digest -s AK --token secret2 --nats " + url:                 summary.CauseSetup,
		"jobs show ABSENT" + fleet:                                   summary.CauseInput,
	}
	u.env = []string{"AWS_ENDPOINT_URL=http://" + u.vacantAddress(), "AWS_ACCESS_KEY_ID=ann", "AWS_SECRET_ACCESS_KEY=secret"}
	cases["digest s3://lab/in.fasta"] = summary.CauseStorage
	if _, err := os.Stat("/dev/full"); err == nil {
		cases["digest in.fasta -o /dev/full"] = summary.CauseStorage
	}
	for line, want := range cases {
		code := u.refuses(line + " --summary s.json")
		got := u.summaryFile("s.json")
		wantRetry := want == summary.CauseFleet || want == summary.CauseStorage
		if got.Cause != want || got.Retry != wantRetry || got.ExitCode != code || got.Outcome != summary.Failed || got.Error == "" {
			t.Errorf("%s exits with %d, and gives %+v", line, code, got)
		}
		if strings.Contains(u.contents("s.json"), "secret") {
			t.Errorf("%s gives %s", line, u.contents("s.json"))
		}
	}

	// The summary of the last case must not stand for a command that is killed.
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		waiting, _ := u.background("digest -s AK --worker-wait 0 --summary s.json"+fleet, "waiting")
		u.signal(waiting, signal)
		_ = waiting.Wait()
		if _, err := os.Stat(u.abs("s.json")); (err == nil) != (signal == syscall.SIGTERM) {
			t.Fatalf("after %v, the summary gives %v", signal, err)
		}
	}
	if got := u.summaryFile("s.json"); got.Cause != summary.CauseSignal || got.ExitCode != 143 || got.Retry {
		t.Errorf("got %+v", got)
	}
}

func TestASummaryHasThePluginsAndTheChecksumOfAPipe(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", 300)
	want := fmt.Sprintf("%x", sha256.Sum256([]byte(u.contents("in.fasta"))))
	for _, name := range []string{"-", "/dev/stdin"} {
		u.run("sh", "-c", "cat in.fasta | pepfleet fasta "+name+" --summary s.json --decoys reverse -e faulty --plugin "+u.faulty())
		got := u.summaryFile("s.json")
		if len(got.Inputs) != 1 || got.Inputs[0].SHA256 != want || got.Versions.Plugins["faulty"] != "7" {
			t.Errorf("%s gives %s", name, u.contents("s.json"))
		}
	}
}
