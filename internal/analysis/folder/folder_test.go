package folder

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

func stored(t *testing.T, name string) string {
	return filepath.Join(testkit.Root(t), "e2e", "testdata", "stored", name)
}

// savedAgain returns the files of the transfer that the release stored, computed again.
func savedAgain(t *testing.T) output.Files {
	t.Helper()
	archive, _, err := Open(stored(t, "transfer-v1"), func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	s, err := settings.Decode(archive.Options)
	if err != nil {
		t.Fatal(err)
	}
	s.NoReport = true
	result, err := analysis.Run(t.Context(), archive.Sources, s, analysis.Tools{})
	if err != nil {
		t.Fatal(err)
	}
	return FilesOf(result, archive.WriteAhead())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path string, files output.Files) error {
	dir, err := outdir.Open(t.Context(), path, Layout(settings.Settings{NoReport: true}))
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.Write(t.Context(), files)
}

func TestAStoredFolderIsWrittenAgainAsItWas(t *testing.T) {
	dir := t.TempDir()
	must(t, write(t, dir, savedAgain(t)))
	for _, name := range []string{ArchiveFile, "matrix.csv", "matrix_status.csv"} {
		want, err := os.ReadFile(filepath.Join(stored(t, "transfer-v1"), name))
		must(t, err)
		if got, _ := os.ReadFile(filepath.Join(dir, name)); !bytes.Equal(got, want) {
			t.Errorf("%s differs", name)
		}
	}
}

func TestAnArchiveGivesBackEveryField(t *testing.T) {
	peptide := &transfer.Peptide{
		Row: 1, Run: "a", Sequence: "MK", Form: "M[+16]K", Protein: "P", Description: "d", Decoy: true, Class: "c", Score: 2,
		ProteinFDR: 3, MassMH: 4, ObservedMH: 5, Charge: 6, MZ: 7, RTMin: 8, Mobility: 9, Intensity: 10, FeatureID: 11,
		Significance: transfer.Significance{P: 12, Bonferroni: 13, BH: 14, Q: 15},
	}
	spectra := fragment.Spectra{3: {
		ID: 3, Name: "MK", PrecursorMH: 1, RTMin: 2, Charge: 4, Peaks: []fragment.Peak{{Mass: 5, Intensity: 6}}, Labels: []string{"y1"},
	}}
	ions := plgs.Ions{Isotopes: []byte("2_0:7")}
	ions.Details[1] = 8
	want := Archive{Options: settings.Options{"seed": {"2"}}, Sources: sources.Sources{
		Ident: &sources.List{
			Kind: sources.Screened, Rows: []*transfer.Peptide{peptide}, Fragments: spectra,
			Unique: map[string]bool{"MK": true}, OutsideGroup: map[string]bool{"M[+16]K": true},
		},
		Quant: &sources.List{Kind: sources.Filtered},
		Features: &sources.FeatureList{
			Features: []transfer.Feature{{ID: 1, MassMH: 2, RTMin: 3, Mobility: 4, Intensity: 5, Charge: 6}},
			Ions:     []plgs.Ions{ions}, Members: map[int64][]int64{1: {1, 9}}, Spectra: spectra,
		},
	}}
	var data bytes.Buffer
	must(t, want.Write(&data))
	got, err := ReadArchive(data.Bytes())
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%v\n%+v\n%+v\n%+v", err, got.Ident, got.Quant, got.Features)
	}
}

func TestAFolderIsChecked(t *testing.T) {
	dir := t.TempDir()
	must(t, write(t, dir, savedAgain(t)))
	for _, tc := range []struct{ file, content, want string }{
		{SummaryFile, `{"version": 2, "ident": "many"}`, "format version 2, and this pepfleet reads up to 1"},
		{SummaryFile, `{"version": 1`, "summary.json is damaged"},
		{SummaryFile, `{}`, "it has no version"},
		{SummaryFile, `{"version": 1}`, "holds no analysis.zip"},
		{ArchiveFile, "PK", "analysis.zip is damaged, or from another analysis"},
		{"matched.csv", "edited", "<nil> [" + filepath.Join(dir, "matched.csv") + " was changed"},
		{SettingsFile, "edited", "<nil> []"},
	} {
		path := filepath.Join(dir, tc.file)
		whole, err := os.ReadFile(path)
		must(t, err)
		must(t, os.WriteFile(path, []byte(tc.content), 0o600))
		var warnings []string
		_, _, err = Open(dir, func(warning string) { warnings = append(warnings, warning) })
		if got := fmt.Sprint(err, warnings); !strings.Contains(got, tc.want) {
			t.Errorf("%s with %s: %s", tc.file, tc.content, got)
		}
		must(t, os.WriteFile(path, whole, 0o600))
	}
	if _, _, err := Open(t.TempDir(), nil); !strings.Contains(fmt.Sprint(err), "is not a saved analysis") {
		t.Error(err)
	}
	if _, _, err := Open(stored(t, "study-v1"), nil); !errors.Is(err, ErrStudy) {
		t.Error(err)
	}
}

func TestOnlyTheFilesOfAnEarlierAnalysisAreRemoved(t *testing.T) {
	dir := t.TempDir()
	earlier := map[string]string{
		SummaryFile: `{"version": 1, "transfers": 0, "files": {"spectra.mgf": "0", "mine.csv": "0"}}`,
		ReportFile:  report.PageOpening, "spectra.mgf": "old", "fragments.mgf": "mine", "mine.csv": "mine",
	}
	for name, content := range earlier {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	must(t, write(t, dir, output.Files{SummaryFile: func(io.Writer) error { return nil }}))
	entries, err := os.ReadDir(dir)
	if got := fmt.Sprint(entries); err != nil || got != "[- fragments.mgf - mine.csv - summary.json]" {
		t.Error(got, err)
	}
}
