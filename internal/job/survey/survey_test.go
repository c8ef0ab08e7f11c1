package survey

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

// A file of so many records, each of two lines and 100 residues, is too large for the dispatcher to survey by choice.
const records = 12_000

var largeFile = strings.Repeat(">p\n"+strings.Repeat("MKWVE", 20)+"\n", records)

// divide has a file surveyed for a job that shares storage, by a worker that may or may not have the file below its roots.
func divide(t *testing.T, text string, reachable bool, warn func(string)) (*proteome.Input, *proteome.Division, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.fasta")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	source, err := proteome.File(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	in := &proteome.Input{Sources: []proteome.Source{source}, Warn: warn}
	roots := storage.Roots{t.TempDir()}
	if reachable {
		roots = append(roots, proteome.Locations(in.Sources)...)
	}
	workers := On(jobtest.Fleet(t, 2, Kind(job.Tools{Storage: roots})))
	division, err := in.Divide(t.Context(), workers, []string{storage.Need(roots[0])}, func(int64) int64 { return 100_000 })
	return in, division, err
}

func TestTheShardsAreTheSameWhoeverSurveys(t *testing.T) {
	labels := map[bool]string{}
	for _, reachable := range []bool{true, false} {
		var warnings string
		in, division, err := divide(t, largeFile, reachable, func(message string) { warnings += message })
		if err != nil {
			t.Fatal(err)
		}
		sent := 0
		err = division.EachShard(t.Context(), func(shard proteome.Shard) error {
			labels[reachable] += filepath.Base(shard.Label) + "\n"
			sent += len(shard.Input)
			return nil
		})
		if err != nil || in.Counts != (proteome.Counts{Proteins: records, Residues: 100 * records}) {
			t.Errorf("reachable %v: counted %+v: %v", reachable, in.Counts, err)
		}
		if division.Checksums[0].SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(largeFile))) {
			t.Errorf("reachable %v: the checksum is %v", reachable, division.Checksums)
		}
		sentWhole := sent > 100*records
		warned := strings.Contains(warnings, "through the broker")
		if sentWhole == reachable || (len(division.Needs) == 1) != reachable || warned == reachable {
			t.Errorf("reachable %v: sent %d bytes, needs %q, warned %q", reachable, sent, division.Needs, warnings)
		}
	}
	// The file has 1,248,000 bytes.
	if labels[true] != labels[false] || strings.Count(labels[true], "\n") != 13 {
		t.Errorf("the shards are\n%s\nand\n%s", labels[true], labels[false])
	}
}

func TestAFaultIsReportedWithItsLineInTheWholeFile(t *testing.T) {
	_, _, err := divide(t, largeFile+">q\nMK-W\n", true, nil)
	if want := fmt.Sprintf("in.fasta:%d:", 2*records+2); !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}
