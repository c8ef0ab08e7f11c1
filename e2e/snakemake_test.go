//go:build unix

package e2e

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestSnakemakeRetriesAnOutageButNotBadInput(t *testing.T) {
	testkit.Slow(t)
	if _, err := exec.LookPath("snakemake"); err != nil {
		t.Skip("skipped: snakemake is not installed")
	}
	t.Parallel()
	u := newUser(t)
	u.must(os.Mkdir(u.abs("fasta"), 0o700))
	u.simulate("fasta/good one.fasta", 300, 400)
	address := u.vacantAddress()
	snakefile := filepath.Join(testkit.Root(t), "deploy", "snakemake", "Snakefile")
	snakemake := func() *exec.Cmd {
		return u.command("snakemake", "--snakefile", snakefile, "--cores", "1", "--config", "nats="+address, "pause=0.1", "attempts=100")
	}

	// The fleet starts only once the first attempt has failed.
	workflow := snakemake()
	stderr, err := workflow.StderrPipe()
	u.must(err)
	u.must(workflow.Start())
	var said strings.Builder
	retried := false
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		said.WriteString(lines.Text() + "\n")
		if strings.Contains(lines.Text(), "trying again") && !retried {
			retried = true
			u.serve(address)
			u.worker(address)
		}
	}
	if err := workflow.Wait(); err != nil || !retried {
		t.Fatalf("got %v after\n%s", err, &said)
	}
	want := fmt.Sprintf("database\tproteins\tpeptides\tsha256\ngood one\t2\t%d\t%x\n",
		len(testkit.Table(t, u.abs("peptides/good one.tsv"))), sha256.Sum256([]byte(u.contents("fasta/good one.fasta"))))
	if got := u.contents("counts.tsv"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}

	u.write("fasta/bad.fasta", ">broken\nMAK?GGR\n")
	out, err := snakemake().CombinedOutput()
	result := u.summaryFile("summaries/bad.json")
	if err == nil || strings.Count(string(out), "pepfleet: fasta/bad.fasta:2") != 1 || result.Cause != summary.CauseInput {
		t.Errorf("got %v and %+v after\n%s", err, result, out)
	}
}
