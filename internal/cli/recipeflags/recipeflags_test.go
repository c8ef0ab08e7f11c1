package recipeflags

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// resolve returns the recipe of a command line, and its warnings.
func resolve(t *testing.T, line string) (r recipe.Recipe, warnings string, err error) {
	t.Helper()
	warn := func(message string) { warnings += message }
	plugins := pluginflags.New(warn)
	plugins.FolderLoaded = true // Those of whoever runs the test must not be started.
	var flags Recipe
	cmd := new(cobra.Command)
	flags.Add(cmd, NewEnzymes(new(config.File), plugins, warn))
	noEnzymes := testkit.WriteFile(t, "enzymes.yaml", "version: 1\n")
	if err := cmd.ParseFlags(append(strings.Fields(line), "--enzyme-file", noEnzymes)); err != nil {
		t.Fatal(err)
	}
	r, err = flags.Resolve(t.Context())
	return r, warnings, err
}

func TestFlagsGiveMixes(t *testing.T) {
	describe := func(e recipe.Enzyme) string { return fmt.Sprintf("%s/%d/%g", e.Name, e.Missed, e.Miscleavage) }
	for line, want := range map[string]string{
		"":                                   "0: trypsin/0/0",
		"-e trypsin,lys-c -m 2":              "2: trypsin/2/0 lys-c/2/0",
		"-e trypsin,lys-c --mode concurrent": "0: trypsin/0/0+lys-c/0/0",
		"-e trypsin+lys-c -e arg-c -m 1,2,3": "2147483647: trypsin/1/0+lys-c/2/0 arg-c/3/0",
		"-e trypsin -e lys-c --miscleavage 50,25": "0: trypsin/0/0.5 lys-c/0/0.25",
	} {
		r, _, err := resolve(t, line)
		got := fmt.Sprint(r.Missed, ":")
		for _, mix := range r.Mixes {
			got += " " + mix.Join("+", describe)
		}
		if err != nil || got != want {
			t.Errorf("%s: got %q, want %q: %v", line, got, want, err)
		}
	}
}

func TestFlagsGiveLimits(t *testing.T) {
	r, _, err := resolve(t, "--min-length 7 --max-length 9 --min-mass 0.5 --max-mass 900")
	want := peptide.Limits{MinLength: 7, MaxLength: 9, MinMass: peptide.Dalton / 2, MaxMass: 900 * peptide.Dalton}
	if err != nil || r.Limits != want {
		t.Errorf("got %+v: %v", r.Limits, err)
	}
}

func TestFaultyFlagsAreUsageErrors(t *testing.T) {
	for line, want := range map[string]string{
		"--min-length 9 --max-length 8":   "--min-length 9 is above --max-length 8",
		"--min-mass 900.5 --max-mass 900": "--min-mass 900.5 is above --max-mass 900",
		"--miscleavage 101":               "--miscleavage is a percentage",
		"--miscleavage 1,2":               "--miscleavage has 2 values for 1 enzyme;",
		"-e trypsin+lys-c -m 1,2,3":       "--missed has 3 values for 2 enzymes;",
		"--enzyme=":                       "--enzyme needs a name",
		"-e trypsine":                     "trypsine",
	} {
		if _, _, err := resolve(t, line); !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestMissedIsWarnedOfOnlyWhereItHasNoEffect(t *testing.T) {
	for line, want := range map[string]bool{
		"-m 1 -e unspecific": true, "-m 1 --specificity none": true, "-m 1 -e unspecific,trypsin": false, "-e unspecific": false,
	} {
		if _, warnings, _ := resolve(t, line); strings.Contains(warnings, "--missed has no effect") != want {
			t.Errorf("%s: %q", line, warnings)
		}
	}
}

func TestTypedSequencesAreNamed(t *testing.T) {
	for typed, want := range map[string]string{"ak": ">input\nAK\n", "AK,GR": ">input1\nAK\n>input2\nGR\n"} {
		sources, err := OpenSources(t.Context(), nil, strings.Split(typed, ","), "")
		if err != nil {
			t.Fatal(err)
		}
		file, err := sources[0].Open()
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := io.ReadAll(file); string(got) != want {
			t.Errorf("%s: got %q", typed, got)
		}
	}
}

func TestTheSummaryHasALineForEachReasonThatApplies(t *testing.T) {
	spec := digest.Spec{Index: &digest.Index{Unique: true}}
	spec.Limits = peptide.Limits{MinLength: 7, MaxLength: 30, MaxMass: 900 * peptide.Dalton}
	summary := digest.Summary{Tally: peptide.Tally{Peptides: 5, TooShort: 1, TooHeavy: 2, Filtered: 3}, Parts: 2}
	summary.Proteins, summary.Residues = 1, 80
	const want = `5 peptides from 1 protein (80 residues) in 1.50 s, written to out in 2 parts
  skipped: 1 peptide shorter than 7 residues
  skipped: 2 peptides heavier than 900 Da
  skipped: 3 peptides by --unique`
	if got := DescribeDigest(spec, summary, "out", 1500*time.Millisecond); got != want {
		t.Errorf("got\n%s", got)
	}
}
