package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// withFixtures is a user whose folder has a copy of what earlier releases stored.
func withFixtures(t *testing.T) *user {
	t.Helper()
	t.Parallel()
	u := newUser(t)
	if err := os.CopyFS(u.dir, os.DirFS(filepath.Join("testdata", "stored"))); err != nil {
		t.Fatal(err)
	}
	return u
}

func TestAStoredConfigurationKeepsItsMeaning(t *testing.T) {
	u := withFixtures(t)
	got := u.run("sh", "-c", "pepfleet digest made-up.fasta --config config-v1.yaml")
	if got != "sequence\nMAAKGGD\nRAIIKEEFR\nRALLKCCDEK\n" {
		t.Error(got)
	}
	u.pepfleet("index build made-up.fasta --config config-v1.yaml -o index")
	if got := u.run("pepfleet", "index", "info", "index"); !strings.Contains(got, `"min_length": 5`) {
		t.Error(got)
	}
}

func TestAStoredDigestKeepsItsParts(t *testing.T) {
	u := withFixtures(t)
	parts, _ := filepath.Glob(filepath.Join(u.dir, "parts-v1", "part-*"))
	if len(parts) != 1 {
		t.Fatalf("the fixture has the parts %q", parts)
	}
	want := testkit.Read(t, parts[0])
	if err := os.Remove(parts[0]); err != nil {
		t.Fatal(err)
	}
	u.pepfleet("digest made-up.fasta -m 1 --parts parts-v1")
	if got := testkit.Read(t, parts[0]); got != want {
		t.Errorf("the lost part came back as\n%s", got)
	}
}

func TestAStoredComparisonIsMadeAgain(t *testing.T) {
	u := withFixtures(t)
	u.pepfleet("compare made-up.fasta -e trypsin -e asp-n --min-length 4 -o compare-v1")
	for _, name := range []string{"compare.json", "summary.tsv", "proteins.tsv", "targets.tsv", "combinations.tsv", "lengths.tsv"} {
		got := testkit.Read(t, filepath.Join(u.dir, "compare-v1", name))
		if got != testkit.Read(t, filepath.Join("testdata", "stored", "compare-v1", name)) {
			t.Errorf("%s is now\n%s", name, got)
		}
	}
}

func TestAStoredQuantificationIsReadAndReplaced(t *testing.T) {
	u := withFixtures(t)
	want := testkit.Read(t, filepath.Join(u.dir, "quantify-v1", "proteins.tsv"))
	u.write("ions.tsv", testkit.Read(t, filepath.Join(u.dir, "quantify-v1", "ions.tsv")))
	u.pepfleet("quantify --ions ions.tsv --config quantify-v1/settings.yaml -o quantify-v1")
	if got := testkit.Read(t, filepath.Join(u.dir, "quantify-v1", "proteins.tsv")); got != want {
		t.Errorf("the proteins are now\n%s", got)
	}
}
