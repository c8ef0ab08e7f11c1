// Package testkit has what the tests of several packages share.
package testkit

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// Root returns the folder of the checkout.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	tb.Fatal("the tests must run inside the checkout")
	return ""
}

// Shared returns a path in the folder of public data and reference outputs that
// may lie beside the checkout, and skips the test if it does not.
func Shared(tb testing.TB, path string) string {
	tb.Helper()
	dir := filepath.Join(Root(tb), "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		tb.Skip("skipped: the reference data in ../shared is absent")
	}
	return filepath.Join(dir, filepath.FromSlash(path))
}

// Slow skips a test that takes many seconds, unless PEPFLEET_TEST_SLOW is set, as it is in CI.
func Slow(tb testing.TB) {
	tb.Helper()
	if os.Getenv("PEPFLEET_TEST_SLOW") == "" {
		tb.Skip("skipped: this test is slow; PEPFLEET_TEST_SLOW=1 runs it")
	}
}

// WriteFile writes a file in a new temporary folder, and returns its path.
func WriteFile(tb testing.TB, name, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Read returns the text of a file, which may be compressed.
func Read(tb testing.TB, path string) string {
	tb.Helper()
	data, err := text.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

// Table returns the rows of an unquoted TSV file, by column name.
func Table(tb testing.TB, path string) (rows []map[string]string) {
	tb.Helper()
	lines := strings.Split(strings.TrimSuffix(Read(tb, path), "\n"), "\n")
	names := strings.Split(lines[0], "\t")
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, field := range strings.Split(line, "\t") {
			row[names[i]] = field
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		tb.Fatalf("%s has no rows", path)
	}
	return rows
}

// Check tests a property on the same cases every time, unless -rapid.seed or -rapid.checks says otherwise.
func Check(t *testing.T, cases string, property func(*rapid.T)) {
	t.Helper()
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": cases, "rapid.nofailfile": "true"}
	flag.Visit(func(given *flag.Flag) { delete(defaults, given.Name) })
	for name, value := range defaults {
		if err := flag.Lookup(name).Value.Set(value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// Letters draws a text from an alphabet, with a length from least to most.
func Letters(t *rapid.T, alphabet string, least, most int) string {
	n := rapid.IntRange(least, most).Draw(t, "length")
	return rapid.StringOfN(rapid.RuneFrom([]rune(alphabet)), n, n, -1).Draw(t, "letters")
}
