//go:build unix

package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestASavedAnalysisNeedsNoOriginalFile(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleRuns().Save(t, u.dir)
	const saved, changes = " --ident-fdr 0.5 --ppm 8 --correct-intensity", " --fdr 0.05 --grid-ppm 3:9:3 --span 0.1 --merged copy"
	u.pepfleet(transfer + " -o first" + saved)
	u.pepfleet(transfer + " -o changed --no-report --correct-intensity" + changes)
	u.pepfleet("transfer --config first/settings.yaml --no-report -o configured")
	u.pepfleet("transfer --config first/settings.yaml --no-report -o reconfigured" + changes)
	for name := range exampleRuns().Files {
		u.must(os.Remove(u.abs(name)))
	}
	u.pepfleet("transfer --from first -o same")
	u.pepfleet("transfer --from first --no-report -o again" + changes)
	for got, want := range (record{"configured": "first", "reconfigured": "changed", "same": "first", "again": "changed"}) {
		if !maps.Equal(u.results(got), u.results(want)) {
			t.Errorf("%s is not %s", got, want)
		}
	}
	if u.contents("same/summary.json") != u.contents("first/summary.json") ||
		u.contents("same/report.html") != u.contents("first/report.html") {
		t.Error("the summary or the report differs")
	}
	u.pepfleet("transfer --from same --no-report -o same")
	if _, err := os.Stat(u.abs("same/report.html")); err == nil {
		t.Error("an earlier analysis's report was left")
	}
	u.refuses("transfer --from first --missed 2 -o out", "--missed acts on the original files")
}

// The fixtures were written by the release that introduced their version, and are never written again.
func TestStoredAnalysesKeepOpening(t *testing.T) {
	t.Parallel()
	u, stored := newUser(t), filepath.Join(testkit.Root(t), "e2e", "testdata", "stored")
	for _, dir := range []string{"transfer-v1", "study-v1"} {
		u.run("pepfleet", "transfer", "--from", filepath.Join(stored, dir), "-o", dir)
		for _, name := range []string{"matrix.csv", "matrix_status.csv"} {
			if u.contents(dir+"/"+name) != testkit.Read(t, filepath.Join(stored, dir, name)) {
				t.Errorf("%s/%s differs", dir, name)
			}
		}
	}
}
