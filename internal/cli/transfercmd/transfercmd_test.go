package transfercmd

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
)

func newTransfer() *cobra.Command {
	term := terminal.New(os.Stderr)
	plugins := pluginflags.New(term.Warn)
	return Transfer(term, plugins, recipeflags.NewEnzymes(new(config.File), plugins, term.Warn))
}

// parse returns the settings of a command line, and those of them that were typed.
func parse(t *testing.T, line string) (settings.Settings, settings.Options) {
	t.Helper()
	cmd := newTransfer()
	if err := cmd.ParseFlags(strings.Fields(line)); err != nil {
		t.Fatal(err)
	}
	typed, _ := transferflags.Given(cmd.Flags())
	s, err := settings.Decode(typed)
	if err != nil {
		t.Fatal(err)
	}
	return s, typed
}

func TestEveryKeyHasAFlagThatKeepsItsOwnValue(t *testing.T) {
	flags := newTransfer().Flags()
	values := func() map[string]string {
		all := map[string]string{}
		for _, key := range settings.Keys() {
			if flags.Lookup(key) == nil {
				t.Fatalf("%s has no flag", key)
			}
			all[key] = flags.Lookup(key).Value.String()
		}
		return all
	}
	for _, key := range settings.Keys() {
		want := values()
		for _, text := range []string{"3", "0.3", "true", "mass=M", "off", "qvalue", "total", "copy", "s"} {
			if flags.Set(key, text) == nil {
				break
			}
		}
		got := values()
		if got[key] == want[key] {
			t.Errorf("--%s was not changed", key)
		}
		want[key] = got[key]
		if !reflect.DeepEqual(got, want) {
			t.Errorf("--%s changes another flag", key)
		}
	}
}

func TestFilesThatMakeNoTransfer(t *testing.T) {
	for line, want := range map[string]string{
		"":                                 "needs --ident, --quant, --features",
		"--ident i --features f --aligned": "<nil>",
		"--ident i --quant q --features f --fragments x": "needs --spectra",
		"--runs r --fragments x":                         "<nil>",
		"--runs r --quant-run a":                         "names each run and its files",
		"--runs r --aligned --correct-intensity":         "have no anchors",
		"--runs r --aligned --best model":                "--best model needs anchors",
	} {
		s, _ := parse(t, line)
		if err := checkInputs(s, "out"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: %v, want %q", line, err, want)
		}
	}
}

func TestOnlyTypedFlagsAreCalledIdle(t *testing.T) {
	s, typed := parse(t, "-m 1 --ppm 3 --grid-ppm 4 --grid-nsd 2 --min-common 2")
	want := []string{"--grid-ppm has no effect with --ppm", "--min-common has no effect without --spectra"}
	if got := idleFlagWarnings(s, typed.Without("missed").Without("ppm")); !slices.Equal(got, want) {
		t.Error(got)
	}
}

func TestPlotRefusesItsFlagsBeforeItOpensTheFolder(t *testing.T) {
	for line, want := range map[string]string{
		"absent -o a.svg":                      "give the NAME of a plot",
		"absent rt-modell -o a.svg":            "there is no plot",
		"absent rt-model":                      "plot needs -o",
		"absent rt-model -o a.txt":             "cannot tell the format",
		"absent rt-model -o a.svg --peptide K": "--peptide has no effect",
		"absent rt-model -o a.svg --bands 1,0": "--bands must be above 0",
		"absent rt-model -o a.svg --width 0":   "--width must be above 0",
	} {
		term := terminal.New(os.Stderr)
		cmd := Plot(term, pluginflags.New(term.Warn))
		cmd.SilenceErrors = true
		cmd.SilenceUsage = true
		cmd.SetArgs(strings.Fields(line))
		if err := cmd.Execute(); !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", line, err, want)
		}
	}
}
