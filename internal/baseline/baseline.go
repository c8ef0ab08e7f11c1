// Package baseline holds pepfleet to what it has promised. A promise is one line
// of a file in compat/, so a change shows as one promise broken and another made.
package baseline

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// breaksFile is the record of the promises that were broken on purpose.
const breaksFile = "breaks.txt"

// Recording reports whether the test runs under "make baselines".
func Recording() bool { return os.Getenv("PEPFLEET_TEST_RECORD") != "" }

// Check compares what holds now with the file name in compat/. victims are those whom a removal hurts.
func Check(t *testing.T, name, victims string, now []string) {
	t.Helper()
	b := baseline{
		path: filepath.Join(testkit.Root(t), "compat", name), victims: victims,
		record: Recording(), reason: strings.TrimSpace(os.Getenv("PEPFLEET_TEST_BREAK")),
	}
	if err := b.check(now); err != nil {
		t.Error(err)
	}
}

type baseline struct {
	path, victims string
	record        bool
	// reason, if given, lets a recording drop promises.
	reason string
}

func (b baseline) check(now []string) error {
	data, err := os.ReadFile(b.path)
	if err != nil {
		return fmt.Errorf("a baseline is never made anew, which would forget its promises; restore it: %w", err)
	}
	promised := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	now = slices.Compact(slices.Sorted(slices.Values(now)))
	broken, added := without(promised, now), without(now, promised)
	name := filepath.Base(b.path)
	switch {
	case len(broken) > 0 && (!b.record || b.reason == ""):
		return fmt.Errorf("compat/%s: this is removed or changed, which breaks %s:\n%s%s"+
			"Keep the old beside the new. If it must go: make baselines BREAK=\"the reason\"",
			name, b.victims, lines("- ", broken), lines("+ ", added))
	case len(added) > 0 && !b.record:
		return fmt.Errorf("compat/%s: this is new:\n%sTo promise it for good: make baselines", name, lines("+ ", added))
	case len(broken) > 0:
		if err := appendTo(filepath.Join(filepath.Dir(b.path), breaksFile), "\n"+name+": "+b.reason+"\n"+lines("- ", broken)); err != nil {
			return err
		}
	case len(added) == 0:
		return nil
	}
	return os.WriteFile(b.path, []byte(lines("", now)), 0o666)
}

func without(all, others []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(line string) bool { return slices.Contains(others, line) })
}

func lines(prefix string, list []string) string {
	var text strings.Builder
	for _, line := range list {
		text.WriteString(prefix + line + "\n")
	}
	return text.String()
}

func appendTo(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	return errors.Join(err, file.Close())
}
