package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/settings"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

var testKeys = schema{
	sections: []string{"digest", "index", "index.build"},
	values: []string{
		"output", "missed", "index", "slots", "digest.output", "digest.missed", "index.missed", "index.build.missed", "index.build.output",
	},
}

func readFile(t *testing.T, name, content string) (string, error) {
	data, err := settings.Read(testkit.WriteFile(t, name, content))
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	c, err := parse(data, name, testKeys)
	if err != nil {
		return "", err
	}
	return strings.TrimSuffix(strings.TrimPrefix(fmt.Sprint(c.values), "map["), "]"), nil
}

func TestValuesAreWhatWasMeant(t *testing.T) {
	for _, c := range [][3]string{
		{"c.yaml", "# nothing", ""},
		{"c.yaml", "---\nversion: 1\nMissed: 2\noutput:\ndigest:\n---\n", "missed:[2]"},
		{"c.yaml", "output: 2024-01-31\nmissed: 010\nslots: 1.10", "missed:[010] output:[2024-01-31] slots:[1.10]"},
		{"c.yaml", "index:\n\tbuild:\n\t\tmissed:\t2\n\tmissed: [1, 2]", "index.build.missed:[2] index.missed:[1 2]"},
		{"c.yaml", "digest:\n\u00a0\u00a0missed:\u00a02\x1a", "digest.missed:[2]"},
		{"c.yaml", "index: db\ndigest.missed: 1", "digest.missed:[1] index:[db]"},
		{"c.yaml", `output: "C:\new\table.tsv"`, `output:[C:\new\table.tsv]`},
		{"c.yaml", `output: ["C:\\a\\b", 'C:\a', D:\b, "\\nas\runs\", "\\\\nas\\runs", "m=.\t"]`,
			`output:[C:\a\b C:\a D:\b \\nas\runs\ \\nas\runs m=.\t]`},
		{"c.yaml", `output: [“a b”, ‘c’, „d“, "e, “f”", Ann’s]`, "output:[a b c d e, “f” Ann’s]"},
		{"c.yaml", "digest: &d {missed: 1, output: a}\nindex:\n  build: {missed: 2, <<: *d}",
			"digest.missed:[1] digest.output:[a] index.build.missed:[2] index.build.output:[a]"},
		{"c.json", "// mine\n{\n\t“missed”:2,\n  \"digest\": {\"output\":\"C:\\temp\\a\"},\n\t\"output\": \"a\\/\\u00e9\",\n}",
			`digest.output:[C:\temp\a] missed:[2] output:[a/é]`},
		{"c.TOML", "output = \"C:\\Users\\x\"\nslots = 0.5\n[index.build]\n\tmissed = [1, 2]\noutput = “a”",
			`index.build.missed:[1 2] index.build.output:[a] output:[C:\Users\x] slots:[0.5]`},
	} {
		if got, err := readFile(t, c[0], c[1]); got != c[2] || err != nil {
			t.Errorf("%q: got %s, %v; want %s", c[1], got, err, c[2])
		}
	}
}

func TestErrorsSayWhereAndWhy(t *testing.T) {
	laughs := "digest: &a0 {missed: 1}\nenzymes:\n"
	for i := range 40 {
		laughs += fmt.Sprintf("- &a%d {<<: [*a%d, *a%[2]d]}\n", i+1, i)
	}
	for _, c := range [][3]string{
		{"c.yaml", "index:\n  build:\n    mised: 2", `c.yaml:3: unknown key "index.build.mised"; did you mean missed?`},
		{"c.yaml", "index:\n  biuld: {}\n", `c.yaml:2: unknown key "index.biuld"`},
		{"c.yaml", "digets:\n  missed: 2", `unknown key "digets"; did you mean digest?`},
		{"c.yaml", "digets.missed: 2", `did you mean digest.missed`},
		{"c.yaml", "digest: {slots: 2}", "digest has no flag --slots"},
		{"c.yaml", "digest:\n  missed:2", `c.yaml:1: "digest" is a section`},
		{"c.yaml", "missed = 2", "needs the extension .toml"},
		{"c.yaml", "missed: 1\n---\nmissed: 2", "c.yaml:2: the file goes on"},
		{"c.yaml", "colour: red\nversion: 2", "c.yaml:2: the file has version 2"},
		{"c.yaml", "digest:\n  missed: 1\n\toutput: a", "indent with spaces alone"},
		{"c.yaml", `output: "results\new.tsv"`, "c.yaml:1: output: a backslash"},
		{"c.yaml", `output: "results\old.tsv"`, "single quotes"},
		{"c.yaml", "missed: [[1]]", "expected a plain value"},
		{"c.yaml", laughs + "index: *a40", "over 100000 values"},
		{"c.yaml", "digest: &self {<<: *self}", "over 100000 values"},
		{"c.json", "{\"missed\": 1,\n\"missed\": 2}", `c.json:2: the key "missed" stands twice`},
		{"c.toml", "\nmissed: 2", "c.toml:2: "},
		{"c.toml", "[digest]\nmised = 2", `c.toml: unknown key "digest.mised"; did you mean missed?`},
		{"c.toml", strings.Repeat("a.", 1<<18) + "a = 1", "over 20000 keys"},
	} {
		if _, err := readFile(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.80q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(false, "digest: &d\n\tmissed: [1, “2”]\nindex: {<<: *d}\noutput: \"C:\\a\"\n")
	f.Add(false, `{"version": 1, "enzymes": [{"name": "a"}], "index": {"build": {"missed": 2}}}`)
	f.Add(true, "missed = 1\noutput = 2024-01-01\n[index.build]\nmissed = ['a', 1.5]\n[[enzymes]]\nname = \"a\"\n")
	f.Fuzz(func(t *testing.T, isTOML bool, content string) {
		name := map[bool]string{true: "c.toml", false: "c.yaml"}[isTOML]
		if _, err := readFile(t, name, content); err != nil && !strings.HasPrefix(err.Error(), name) {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
