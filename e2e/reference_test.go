package e2e

import (
	"crypto/sha256"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// pairs returns the sorted "protein peptide" pairs of a FASTA file.
func pairs(fasta string, protein func(header string) string) (all []string) {
	for _, record := range strings.Split(fasta, ">")[1:] {
		header, seq, _ := strings.Cut(record, "\n")
		all = append(all, protein(header)+" "+strings.ReplaceAll(seq, "\n", ""))
	}
	slices.Sort(all)
	return all
}

func TestYeastEqualsDigestor(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u, yeast := newUser(t), testkit.Shared(t, "data/yeast.fasta.gz")
	ours := pairs(u.run("pepfleet", "digest", yeast, "-m", "2", "--min-length", "7", "--max-length", "50", "-f", "fasta"),
		func(header string) string { return header[:strings.LastIndex(header, "|")] })
	if len(ours) != 705313 {
		t.Fatalf("%d peptides", len(ours))
	}
	if _, err := exec.LookPath("Digestor"); err != nil {
		t.Skip("the count is right; skipped the comparison, since OpenMS Digestor is not installed")
	}
	u.write("yeast.fasta", testkit.Read(t, yeast))
	u.run("env", strings.Fields("OPENMS_DISABLE_UPDATE_CHECK=ON Digestor -in yeast.fasta -out theirs.fasta -enzyme Trypsin "+
		"-missed_cleavages 2 -min_length 7 -max_length 50 -threads 1 -no_progress")...)
	if theirs := pairs(testkit.Read(t, filepath.Join(u.dir, "theirs.fasta")), strings.TrimSpace); !slices.Equal(ours, theirs) {
		t.Errorf("the pairs differ from Digestor's %d", len(theirs))
	}
}

func TestRPGReference(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	dir := testkit.Shared(t, "reference/rpg")
	for _, row := range slices.Concat(testkit.Table(t, filepath.Join(dir, "cases.tsv")),
		testkit.Table(t, filepath.Join(dir, "user_cases.tsv"))) {
		t.Run(row["name"], func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			u.dir = dir
			if row["rules"] != "" {
				args := append([]string{"-a", "-n", "-y", row["name"], "-x"}, strings.Split(row["rules"], ";")...)
				if row["exceptions"] != "" {
					args = append(append(args, "-z"), strings.Split(row["exceptions"], ";")...)
				}
				u.run("rpg", args...)
			}
			if u.run("rpg", strings.Fields(row["args"])...) != testkit.Read(t, filepath.Join(dir, row["expected"])) {
				t.Errorf("rpg %s differs from %s", row["args"], row["expected"])
			}
		})
	}
}

func TestRPGOnAllOfYeast(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.run("rpg", "-i", testkit.Shared(t, "data/yeast.fasta.gz"), "-e", "42", "-n", "-o", "yeast")
	sum := fmt.Sprintf("%x", sha256.Sum256([]byte(testkit.Read(t, filepath.Join(u.dir, "yeast.fasta")))))
	if !strings.Contains(testkit.Read(t, testkit.Shared(t, "reference/rpg/README.md")), "`"+sum+"`") {
		t.Errorf("%s is not the reference's hash", sum)
	}
}
