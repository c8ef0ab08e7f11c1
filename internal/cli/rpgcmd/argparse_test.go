package rpgcmd

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

// parsed returns the flags that a command line sets, or its error.
func parsed(line string) string {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.StringArrayP("enzymes", "e", nil, "")
	flags.StringP("enzname", "y", "", "")
	flags.StringP("sequence", "s", "", "")
	flags.IntP("processes", "c", 0, "")
	flags.BoolP("noninteractive", "n", false, "")
	flags.CountP("verbose", "v", "")
	flags.String("seed", "", "")
	if err := parseArgparse(flags, strings.Fields(line), func(flag *pflag.Flag) bool { return flag.Name != "seed" }); err != nil {
		return err.Error()
	}
	var set []string
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			set = append(set, fmt.Sprintf("%s=%s", flag.Name, flag.Value))
		}
	})
	return strings.Join(set, " ")
}

func TestFlagsAreParsedAsByArgparse(t *testing.T) {
	for line, want := range map[string]string{
		"-e 2 5 -s AK":    "enzymes=[2,5] sequence=AK",
		"-e 1 -e 2 3":     "enzymes=[2,3]",
		"-e -1 -0.5":      "enzymes=[-1,-0.5]",
		"-sAK":            "sequence=AK",
		"-s=AK":           "sequence=AK",
		"-s -":            "sequence=-",
		"--sequence=":     "sequence=",
		"-nvvs AK":        "noninteractive=true sequence=AK verbose=2",
		"--se AK":         "sequence=AK",
		"--see 1":         "seed=1",
		"--enz 1":         "ambiguous option: --enz could match --enzname, --enzymes",
		"-e2 5":           "unrecognized arguments: 5",
		"-s A K":          "unrecognized arguments: K",
		"-k":              "unrecognized arguments: -k",
		"--other":         "unrecognized arguments: --other",
		"-e -inf":         "argument -e/--enzymes: expected a value",
		"--seed":          "argument --seed: expected a value",
		"--verbose=2":     "argument -v/--verbose: takes no value",
		"--processes two": `argument -c/--processes: invalid value "two": strconv.ParseInt: parsing "two": invalid syntax`,
	} {
		if got := parsed(line); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
