package output

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestOnlyStaleTemporaryFilesOfTheSameOutputAreRemoved(t *testing.T) {
	dir, long := t.TempDir(), strings.Repeat("n", 50)
	live, err := Create(filepath.Join(dir, "out.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	defer live.Discard()
	abandoned := PartialName(long)
	stays := map[string]bool{PartialName("out.tsv"): false, PartialName("other.tsv"): true, PartialName(long): true, abandoned: false}
	for name := range stays {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("half"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Chtimes(filepath.Join(dir, abandoned), time.Time{}, time.Now().Add(-2*abandonedAfter)); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"out.tsv", long} {
		if err := WriteFile(filepath.Join(dir, name), nil); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range stays {
		if _, err := os.Stat(filepath.Join(dir, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
	if err := live.Commit(); err != nil {
		t.Errorf("the file that was being written is lost: %v", err)
	}
}
