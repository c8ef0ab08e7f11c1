package settings

import (
	"strings"
	"testing"
)

func TestSlipsOfTypingAreMended(t *testing.T) {
	for _, tc := range []struct{ path, text, want string }{
		{"a.yaml", "Value: “a b”", "a b"},
		{"a.yaml", "value:\u00a0010\x1a", "010"},
		{"a.yaml", `value: "C:\new\table.tsv"`, `C:\new\table.tsv`},
		{"a.yaml", "value:\u00a0\"a\u00a0b,\u00a0c\u00a0\"\u00a0# note", "a\u00a0b,\u00a0c\u00a0"},
		{"a.yaml", "list:\n\u00a0\u00a0-\u00a0x\nvalue\u00a0:\u00a0my\u00a0runs.tsv\u00a0\n", "my\u00a0runs.tsv"},
		{"a.yaml", "value: ‘a\u00a0b’", "a\u00a0b"},
		{"a.json", "{\u00a0\"value\"\u00a0:\u00a0\"a\u00a0b\"\u00a0}", "a\u00a0b"},
		{"a.toml", "value\u00a0=\u00a0'a\u00a0b'", "a\u00a0b"},
		{"a.json", "// a comment\n{\n\t\"value\": \"a\\/b\"\n}", "a/b"},
		{"a.toml", "value = 0.00001", "0.00001"},
		{"a.TOML", `value = "C:\Users"`, `C:\Users`},
	} {
		document, err := Parse(mend([]byte(tc.text)), tc.path)
		if err != nil {
			t.Fatalf("%q: %v", tc.text, err)
		}
		if got := Find(document.Content[0], "value"); got == nil || got.Value != tc.want {
			t.Errorf("%q: got %v, want %q", tc.text, got, tc.want)
		}
	}
}

func TestSyntaxErrorsNameTheLine(t *testing.T) {
	for _, tc := range []struct{ path, text, want string }{
		{"a.yaml", "a: 1\n---\nb: 2", "a.yaml:2: the file goes on"},
		{"a.yaml", "a: 1\nb: c: d", "a.yaml: line 2: "},
		{"a.toml", "a = 1\n\nb: 2", "a.toml:3: "},
	} {
		if _, err := Parse([]byte(tc.text), tc.path); err == nil || !strings.HasPrefix(err.Error(), tc.want) {
			t.Errorf("%q: got %v, want %s", tc.text, err, tc.want)
		}
	}
}
