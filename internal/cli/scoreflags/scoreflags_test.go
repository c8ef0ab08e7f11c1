package scoreflags

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/format/column"
)

func TestFiltersNeedNoPlugin(t *testing.T) {
	for line, want := range map[string]string{
		"--filter length>=7":     "Min:7",
		"--filter n_proteins=1":  "[{Score:0 Min:1 Max:1 Name: ",
		"--filter retention>=20": `--filter "retention>=20": unknown column`,
		"--score-charge 0":       "--score-charge must be",
	} {
		var f Flags
		flags, plugins := pflag.NewFlagSet("", pflag.ContinueOnError), pluginflags.New(nil)
		f.Add(flags, plugins)
		if err := flags.Parse(strings.Fields(line)); err != nil {
			t.Fatal(err)
		}
		s, _, err := f.Resolve(t.Context(), column.DigestTable, column.NProteins)
		if got := fmt.Sprintf("%+v %v", s.Filters, err); !strings.Contains(got, want) || plugins.Host != nil {
			t.Errorf("%s: got %s", line, got)
		}
	}
}

func TestAScorerCannotTakeTheNameOfAColumn(t *testing.T) {
	for names, isRefused := range map[string]bool{
		"rt ccs": false, "charge ppm": false, "gravy": true, "mz17": true, "rt rt": true, "n_proteins": true,
	} {
		if err := checkNames(strings.Fields(names), column.DigestTable); (err != nil) != isRefused {
			t.Errorf("%s: got %v", names, err)
		}
	}
}
