package rpg

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func load(t *testing.T, source string) (*UserFile, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), UserFileName)
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	return LoadUserFile(path)
}

func TestReadsTheFixture(t *testing.T) {
	f, err := load(t, strings.ReplaceAll(testkit.Read(t, "testdata/rpg_user.py"), "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]int32{"46": {1}, "his#cut": {1}, "47": {4, 7}} {
		m, _ := f.Enzymes()[Find(f.Enzymes(), name)].Compile()
		if got := m.AppendSites(nil, []byte("HAHPADWAG")); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestEditsLeaveTheRestAlone(t *testing.T) {
	source := testkit.Read(t, "testdata/rpg_user.py")
	f, _ := load(t, source)
	e, _ := enzyme.Definition{Name: "New", Rules: []string{"(,F or L,)"}, Exceptions: []string{"(,F)(P)"}}.Enzyme()
	if err := f.Add(e); err != nil || Find(f.Enzymes(), "new") != 47 {
		t.Fatal(err)
	}
	if err := f.Delete("48"); err != nil || testkit.Read(t, f.path) != source {
		t.Fatalf("%v\n%s", err, testkit.Read(t, f.path))
	}
	if err := f.Delete("His#Cut"); err != nil || Find(f.Enzymes(), "Reused") != 45 {
		t.Fatal(err)
	}
	if left := testkit.Read(t, f.path); !strings.Contains(left, "My own note") || strings.Contains(left, "His#Cut") {
		t.Fatal(left)
	}
}

func TestRefusesWhatItCannotFollow(t *testing.T) {
	for source, want := range map[string]string{
		"import os\nos.remove('x')":                              "rpg_user.py:2: \"os.remove('x')\" is not a line",
		"import os; os.remove('x')":                              "rpg_user.py:1:",
		"ENZ = []\nENZ.append(K)":                                ":2: K is not defined",
		"\nENZ = []\n":                                           ":2: the enzyme that begins here is not finished",
		"K = rule.Rule(0, \"K\", True, -1)\nENZ.append(K)":       ":2: K has no side",
		"AVAILABLE_ENZYMES_USER.append(ENZYME)":                  ":1: expected",
		"ENZ = []\nENZYME = enzyme.Enzyme(CPT_ENZ, 'a', ENZ, 5)": ":2:",
	} {
		if _, err := load(t, source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", source, err, want)
		}
	}
}

func FuzzUserFile(f *testing.F) {
	f.Add(testkit.Read(f, "testdata/rpg_user.py"))
	f.Add("ENZ = []\nK = rule.Rule(99, 'K', True, 1)\nK.rules.append(K)\nENZ.append(K)\nENZYME = enzyme.Enzyme(CPT_ENZ, 'a', ENZ)")
	f.Fuzz(func(t *testing.T, source string) {
		lines := strings.Split(source, "\n")
		blocks, err := parse("file", lines)
		if err != nil && !strings.HasPrefix(err.Error(), "file:") {
			t.Fatalf("the error has no place: %v", err)
		}
		for _, b := range blocks {
			if _, err := b.enzyme.Compile(); err != nil || b.first < 0 || b.first >= b.end || b.end > len(lines) {
				t.Fatalf("lines %d to %d: %v", b.first, b.end, err)
			}
		}
	})
}
