package enzymefile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func load(t *testing.T, source string) (*File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "enzymes.yaml")
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func describe(f *File) (text string) {
	for _, e := range f.Enzymes {
		text += e.Name + ": " + strings.Join(e.Describe(), "; ") + "\n"
	}
	return text
}

func TestVersion1Opens(t *testing.T) {
	f, err := Load("testdata/version1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if got := describe(f); got != "his-c: after H, not if P1' is P\nFurin like: after R if P4 is R and P2 is K or R\n" {
		t.Error(got)
	}
}

func TestEditsKeepComments(t *testing.T) {
	fixture := testkit.Read(t, "testdata/version1.yaml")
	for _, source := range []string{fixture, "# a comment\n", "# a comment\nversion: 1\nenzymes:\n", "version: 1 # a comment"} {
		f, err := load(t, source)
		if err != nil {
			t.Fatal(err)
		}
		f.Remove("furin_like")
		if err := f.Add(enzyme.Definition{Name: "true", Rules: []string{"(,W)"}}); err != nil || f.Save() != nil {
			t.Fatal(err)
		}
		again, err := Load(f.path)
		saved := testkit.Read(t, f.path)
		if err != nil || describe(again) != describe(f) || !strings.Contains(saved, "# a comment") || strings.Contains(saved, "Furin") {
			t.Errorf("%v\n%s", err, saved)
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	const head = "version: 1\nenzymes:\n"
	aliases := ""
	for _, letter := range "bcdefghijk" {
		aliases += "- {name: " + string(letter) + ", rules: *r}\n"
	}
	for source, want := range map[string]string{
		"enzymes: []":                          `:1: expected "version: 1"`,
		"version: 2\nproteases: []":            ":1: the file has version 2",
		"version: 1\nenzyme: []":               `:2: unknown key "enzyme"; did you mean enzymes?`,
		head + "  a: b":                        ":3: expected a list",
		head + "- name: a\n  rule: (K,)":       `:4: unknown key "rule"`,
		head + "- name: a\n  rules: [(K,)]":    ":4: inside [ ], put quotes",
		head + "- name: a\n  rules:\n  - (K)":  ":5: bad rule",
		head + "- name: a":                     ":3: enzyme a: it has no rule",
		head + "- {name: LysC, rules: '(K,)'}": `:3: the name "LysC" belongs to a built-in`,
		head + "- {name: a-b, rules: '(K,)'}\n- {name: AB, rules: '(R,)'}":                    `:4: there is already`,
		head + "- name: a\n  rules: " + strings.Repeat("(K,)", 2000):                          "at most 4096 characters",
		head + "- {name: a, rules: &r [" + strings.Repeat("'(K,)',", 1000) + "]}\n" + aliases: "10000 rules in all",
		head + "---\n" + head:            `:3: the file goes on`,
		head + "  - name: a\n\trules: x": "indent with spaces",
	} {
		if _, err := load(t, source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", source, err, want)
		}
	}
}
