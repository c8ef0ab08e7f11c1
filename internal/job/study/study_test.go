package study

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

// runExample runs the example transfer, a run whose features are absent, and one without an input.
// It returns, by run, the summary that the worker wrote or the reason why there is none.
func runExample(t *testing.T, roots storage.Roots) map[int]string {
	t.Helper()
	dir := filepath.Join(testkit.Root(t), "examples", "transfer")
	s := settings.Defaults()
	s.NoReport = true
	s.Ident.File = filepath.Join(dir, "ident.csv")
	s.Quant.File = filepath.Join(dir, "quant.csv")
	report, err := sources.Loader{Settings: s}.ReadIdent(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	donor, err := report.Donor(nil)
	if err != nil {
		t.Fatal(err)
	}
	outcomes := map[int]string{}
	err = Run(t.Context(), jobtest.Fleet(t, 2, Kind(job.Tools{Storage: roots})), Job{
		Name: "study", Runs: []string{"sound", "absent", "unknown"}, Donors: []*sources.Donor{donor},
		Input: func(run int) (Input, error) {
			in := Input{Settings: s}
			if run == 2 {
				return in, errors.New("no such run")
			}
			in.Settings.Features.File = filepath.Join(dir, []string{"features.csv", "absent.csv"}[run])
			return in, nil
		},
		Done: func(run int, result Result) error {
			if len(result.Quantities) != result.Figures.Ident || result.Figures.Transfers == 0 {
				t.Errorf("%d quantities, and the figures %+v", len(result.Quantities), result.Figures)
			}
			var summary strings.Builder
			err := result.Files["summary.json"](&summary)
			outcomes[run] += summary.String()
			return err
		},
		Failed: func(run int, cause error) { outcomes[run] += cause.Error() },
	})
	if err != nil {
		t.Fatal(err)
	}
	return outcomes
}

func TestARunIsTheSameWhoeverReadsItsFiles(t *testing.T) {
	byWorker := runExample(t, storage.Roots{testkit.Root(t)})
	byDispatcher := runExample(t, nil)
	// A summary has the checksum of every table.
	if byWorker[0] != byDispatcher[0] || !strings.Contains(byWorker[0], "matched.csv") {
		t.Errorf("%s\n%s", byWorker[0], byDispatcher[0])
	}
	for _, outcomes := range []map[int]string{byWorker, byDispatcher} {
		if strings.Count(outcomes[1], "cannot read the features file") != 1 || outcomes[2] != "no such run" {
			t.Errorf("the other runs end with %q and %q", outcomes[1], outcomes[2])
		}
	}
}

func TestAStampTellsAnotherFileOfTheSamePath(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "features.tsv")
	if err := os.WriteFile(path, []byte("mass"), 0o600); err != nil {
		t.Fatal(err)
	}
	stamp := stampFile(path)
	if !stamp.isIn(t.Context(), storage.Roots{dir}) || stamp.isIn(t.Context(), storage.Roots{t.TempDir()}) {
		t.Error("the file must be found below its root, and only there")
	}
	if err := os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)); err != nil || stamp.isIn(t.Context(), storage.Roots{dir}) {
		t.Errorf("a file of another time is taken for it: %v", err)
	}
}

func TestAResultHoldsOnlyTheFilesOfAnAnalysis(t *testing.T) {
	noQuantities := func(w io.Writer) error { return writeQuantities(w, nil) }
	pack := func(names ...string) []byte {
		var data bytes.Buffer
		zipped := zip.NewWriter(&data)
		for _, name := range names {
			w, _ := zipped.CreateHeader(&zip.FileHeader{Name: name})
			_, _ = fmt.Fprint(w, `{"transfers": 3}`)
		}
		if err := errors.Join(bundle.Write(zipped, quantitiesFile, noQuantities), zipped.Close()); err != nil {
			t.Fatal(err)
		}
		return data.Bytes()
	}
	result, err := unpackResult(pack("summary.json", "notes.txt", "grid.csv"))
	if err != nil || len(result.Files) != 3 || result.Files["notes.txt"] != nil || result.Figures.Transfers != 3 {
		t.Errorf("%+v: %v", result, err)
	}
	for _, damaged := range [][]byte{pack("grid.csv"), []byte("PK")} {
		if _, err := unpackResult(damaged); err == nil {
			t.Errorf("%.20q is taken for a result", damaged)
		}
	}
}
