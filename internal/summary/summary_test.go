package summary

import (
	"context"
	"encoding/json"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/baseline"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// sumOfABC is the SHA-256 of "abc", from FIPS 180-2.
const sumOfABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"

func sums(s Summary) (all []string) {
	for _, input := range s.Inputs {
		all = append(all, input.SHA256)
	}
	return all
}

func TestInputsGetChecksumsWithinTheBudget(t *testing.T) {
	first, second := testkit.WriteFile(t, "a", "abc"), testkit.WriteFile(t, "b", "abc")
	index := filepath.Dir(testkit.WriteFile(t, "_manifest.json", "abc"))
	for budget, want := range map[int64][]string{
		0:         {"", "", "", "", ""},
		5:         {sumOfABC, "", "", "", ""},
		Unlimited: {sumOfABC, sumOfABC, sumOfABC, "", sumOfABC},
	} {
		c := NewCollector()
		ctx := WithInputs(t.Context(), &c.Inputs)
		NoteInputs(ctx, first, "", first)
		c.Inputs.Checksum(budget)
		NoteInputs(ctx, second, index, "absent")
		if _, err := io.ReadAll(Tee(ctx, "-", strings.NewReader("abc"))); err != nil {
			t.Fatal(err)
		}
		if got := sums(c.Summary(ctx)); !slices.Equal(got, want) {
			t.Errorf("with %d bytes: got %q", budget, got)
		}
	}
}

func TestAStreamThatWasNotReadToItsEndHasNoChecksum(t *testing.T) {
	c := NewCollector()
	c.Inputs.Checksum(Unlimited)
	if _, err := c.Inputs.Tee("-", strings.NewReader("abc")).Read(make([]byte, 2)); err != nil {
		t.Fatal(err)
	}
	if got := c.Summary(context.Background()).Inputs; len(got) != 1 || got[0] != (Input{Path: "-"}) {
		t.Errorf("got %+v", got)
	}
}

func TestCountsAddUpAndWarningsAreBounded(t *testing.T) {
	c := NewCollector()
	for range maxWarnings + 3 {
		c.Count(Counts{"runs": 1})
		c.Warn("a warning")
	}
	got := c.Summary(t.Context())
	if got.Counts["runs"] != maxWarnings+3 || !slices.Equal(got.Warnings[maxWarnings:], []string{"3 more warnings are left out"}) {
		t.Errorf("got %+v", got)
	}
}

// Other programs read a summary, so this stands in for one.
func TestASummaryKeepsTheKeysOfVersion1(t *testing.T) {
	stored := testkit.Read(t, "testdata/version1.json")
	var s Summary
	if err := json.Unmarshal([]byte(stored), &s); err != nil {
		t.Fatal(err)
	}
	if s.Outcome != Failed || s.Cause != CauseFleet || !s.Retry || !s.Cause.IsWorthRetry() {
		t.Errorf("got %+v", s)
	}
	written, err := json.Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	keys := baseline.Keys(t, "summary", string(written))
	for _, key := range baseline.Keys(t, "summary", stored) {
		if !slices.Contains(keys, key) {
			t.Errorf("%s is gone", key)
		}
	}
}
