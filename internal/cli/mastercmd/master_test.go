package mastercmd

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/pipeline/master"
)

func TestErrorsNameTheFlagsThatMendThem(t *testing.T) {
	for want, err := range map[string]error{
		"is 100000; use --max-runs 3, or --greedy, which": checkSize(master.Search{}, 40),
		"is 100000; use --greedy, which":                  checkSize(master.Search{}, 448),
		"or loosen --fdr or --max-delta-rt:\n  b is late": withFlagAdvice(&master.UnjoinedError{Run: "a", Reasons: []string{"b is late"}}),
		"identifications; only master build takes it":     withFlagAdvice(fmt.Errorf("a.csv %w", master.ErrFragmentFile)),
		"the --fragments files have no fragment":          withFlagAdvice(master.ErrNoFragment),
		"that was searched, and --enzyme the one used":    withFlagAdvice(master.ErrNoneUnique),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestThePlotCannotGoWhereTheTableDoes(t *testing.T) {
	for plot, table := range map[string]string{"a.svg": "a.svg", "b.svg": "./b.svg", "-": ""} {
		flags := estimateFlags{sources: newSourceFlags(), plot: plot, output: table}
		if _, err := flags.check(); err == nil || !strings.Contains(err.Error(), "cannot go to one place") {
			t.Errorf("--plot %q -o %q: got %v", plot, table, err)
		}
	}
}
