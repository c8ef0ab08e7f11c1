package unique

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestARecordWithoutASequenceCanRepeatAName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db.fasta")
	if err := os.WriteFile(path, []byte(">a\n>a\nMKW\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	answer, err := Check(t.Context(), nil, []string{path}, nil, nil)
	if err != nil || len(answer.Warnings) != 1 {
		t.Errorf("warnings %q; %v", answer.Warnings, err)
	}
}

func TestAFileAndItsIndexAgree(t *testing.T) {
	dir := filepath.Join(testkit.Root(t), "internal", "format", "pepindex", "testdata")
	file, index := filepath.Join(dir, "made-up.fasta"), filepath.Join(dir, "v1")
	trypsin, _ := enzyme.NewRegistry(nil).Find("trypsin")
	folded, exact := Digest{Enzyme: trypsin.Enzyme, ILEqual: true, Shortest: 4}, Digest{Enzyme: trypsin.Enzyme}
	// ADCR is a decoy of the index, and GGK is below its least length.
	sequences := []string{"GGVLK", "ACDR", "AXER", "ADCR", "GGK", "ACDR"}
	for _, tc := range []struct {
		database []string
		digest   Digest
		unique   string
		warnings []string
	}{
		{[]string{file}, folded, "ACDR AXER", nil},
		{[]string{index}, folded, "ACDR AXER", nil},
		{[]string{file, index}, folded, "ACDR AXER", []string{"only the last"}},
		{[]string{file}, exact, "ACDR AXER GGVLK", nil},
		{[]string{index}, exact, "ACDR AXER", []string{
			"built with il-equal true, not false", "(min-length 4) hide 1 of 5 sequences, such as GGK",
		}},
	} {
		digests := []Digest{tc.digest, tc.digest}
		answer, err := Check(t.Context(), nil, tc.database, digests, sequences)
		if err != nil {
			t.Fatal(err)
		}
		got := strings.Join(slices.Sorted(maps.Keys(answer.Sets[1])), " ")
		if got != tc.unique || !slices.EqualFunc(answer.Warnings, tc.warnings, strings.Contains) {
			t.Errorf("%s, %s: %s are unique; warnings %q", tc.database, tc.digest, got, answer.Warnings)
		}
		there, err := CheckOnWorker(t.Context(), nil, storage.Roots{dir}, tc.database, digests, sequences)
		if err != nil || !slices.Equal(there.Files, answer.Files) {
			t.Errorf("a worker reads something else of %s: %v", tc.database, err)
		}
		_, err = CheckOnWorker(t.Context(), nil, storage.Roots{t.TempDir()}, tc.database, digests, sequences)
		if !errors.Is(err, storage.ErrOutside) {
			t.Errorf("outside the roots: %v", err)
		}
	}
}
