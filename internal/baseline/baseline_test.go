package baseline

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestOnlyAReasonBreaksAPromise(t *testing.T) {
	const before = "a\nb\n"
	for name, tc := range map[string]struct {
		now                string
		record             bool
		reason             string
		err, after, breaks string
	}{
		"the same":           {now: "b a a", err: "<nil>", after: before},
		"added":              {now: "a b c", err: "+ c\nTo promise it for good: make baselines", after: before},
		"added, recorded":    {now: "c a b", record: true, err: "<nil>", after: "a\nb\nc\n"},
		"removed":            {now: "a", err: "breaks scripts:\n- b\n", after: before},
		"changed, recorded":  {now: "a c", record: true, err: "- b\n+ c\n", after: before},
		"a reason alone":     {now: "a", reason: "why", err: "- b\n", after: before},
		"broken for a cause": {now: "a c", record: true, reason: "why", err: "<nil>", after: "a\nc\n", breaks: "\nx.txt: why\n- b\n"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			b := baseline{path: filepath.Join(dir, "x.txt"), victims: "scripts", record: tc.record, reason: tc.reason}
			if b.check([]string{"a"}) == nil {
				t.Error("a missing baseline passed")
			}
			if err := os.WriteFile(b.path, []byte(before), 0o600); err != nil {
				t.Fatal(err)
			}
			err := b.check(strings.Fields(tc.now))
			after, _ := os.ReadFile(b.path)
			breaks, _ := os.ReadFile(filepath.Join(dir, breaksFile))
			if !strings.Contains(fmt.Sprint(err), tc.err) || string(after) != tc.after || string(breaks) != tc.breaks {
				t.Errorf("got %v, with the baseline %q and the breaks %q", err, after, breaks)
			}
		})
	}
}

func TestKeys(t *testing.T) {
	got := slices.Sorted(slices.Values(Keys(t, "f", `{"a": [{"b": 1}], "c": {"d": "x", "e": true}, "g": null}`)))
	if want := []string{"f .a list", "f .a[].b number", "f .c.d string", "f .c.e boolean", "f .g"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
