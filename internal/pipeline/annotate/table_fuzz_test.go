package annotate_test

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/pipeline/annotate"
)

func FuzzTableToAnnotate(f *testing.F) {
	f.Add("peptide;protein;start\nK.GGK.A;sp|P1|A;3\n\"_M(ox)K_\";P1,P2;1\n")
	f.Add("MTD\tmzTab-version\t1.0\nPSH\tsequence\taccession\tpre\tpost\nPSM\tGGK\tP1\tK\t-\n")
	f.Add("peptide\taa_before\taa_after\n=GGK\t-\tA\n")
	dir := f.TempDir()
	path, database := filepath.Join(dir, "table"), filepath.Join(dir, "db.fasta")
	trypsin, err := enzyme.NewRegistry(nil).Find(annotate.Trypsin)
	if err != nil || os.WriteFile(database, []byte(">sp|P1|A\nMKGGKA\n"), 0o600) != nil {
		f.Fatal("cannot prepare", err)
	}
	f.Fuzz(func(t *testing.T, table string) {
		check := func(err error) {
			if err != nil && !strings.Contains(err.Error(), path) {
				t.Fatalf("the error does not name the file: %v", err)
			}
		}
		check(os.WriteFile(path, []byte(table), 0o600))
		for _, fasta := range [][]string{nil, {database}} {
			s := annotate.Settings{Fasta: fasta, Enzyme: trypsin.Enzyme, Separator: ','}
			in := io.NewSectionReader(strings.NewReader(table), 0, int64(len(table)))
			_, err := annotate.Run(t.Context(), nil, s, []annotate.Table{{Name: path, Data: in}}, io.Discard, func(string) {})
			check(err)
		}
	})
}
