package job_test

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/pipeline/annotate"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// FuzzSavedAnalysis replaces one file of an archive, so that the archive's checksums hold.
func FuzzSavedAnalysis(f *testing.F) {
	sound, err := zip.OpenReader(filepath.Join(testkit.Root(f), "e2e", "testdata", "stored", "study-v1", "a1", "analysis.zip"))
	if err != nil {
		f.Fatal(err)
	}
	defer func() { _ = sound.Close() }()
	contents := make([][]byte, len(sound.File))
	for i, file := range sound.File {
		if contents[i], err = bundle.Read(&sound.Reader, file.Name); err != nil {
			f.Fatal(err)
		}
		f.Add(uint8(i), contents[i])
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		var data bytes.Buffer
		archive, replaced := zip.NewWriter(&data), int(which)%len(contents)
		for i, file := range sound.File {
			w, _ := archive.CreateHeader(&zip.FileHeader{Name: file.Name}) // a buffer takes everything
			_, _ = w.Write(map[bool][]byte{true: content, false: contents[i]}[i == replaced])
		}
		_ = archive.Close()
		if _, err := analysis.ReadSaved(data.Bytes()); err != nil && bytes.Equal(content, contents[replaced]) {
			t.Error(err)
		}
	})
}

// FuzzTablesOfJobs reads a table as one of runs, and as one to annotate.
func FuzzTablesOfJobs(f *testing.F) {
	f.Add("run,group,features,quant\na,x,data\\a.csv,NA\n")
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
		_, err := study.ReadTable(path, "ident.csv", func(string) {})
		check(err)
		for _, fasta := range []string{"", database} {
			s := annotate.Settings{TableName: path, Fasta: fasta, Enzyme: trypsin.Enzyme, Separator: ','}
			_, err = annotate.Run(t.Context(), nil, s, io.NewSectionReader(strings.NewReader(table), 0, int64(len(table))), io.Discard, func(string) {})
			check(err)
		}
	})
}
