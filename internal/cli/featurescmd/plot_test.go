package featurescmd

import (
	"testing"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
)

func TestThePlotCannotGoWhereTheTableDoes(t *testing.T) {
	for plot, table := range map[string]string{"a.svg": "a.svg", "b.svg": "./b.svg", "-": ""} {
		flags := plotFlags{File: plot}
		if err := flags.check(1, false, table); !usage.Is(err) {
			t.Errorf("--plot %q -o %q: got %v", plot, table, err)
		}
	}
}
