package config

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// apply runs "index build" with a file and some arguments, and returns that command.
func apply(t *testing.T, content string, args ...string) (*cobra.Command, error) {
	t.Helper()
	file := &File{Path: testkit.WriteFile(t, "c.yaml", content)}
	build := &cobra.Command{Use: "build", RunE: func(cmd *cobra.Command, _ []string) error { return file.Apply(cmd) }}
	build.Flags().Int("min-length", 1, "")
	build.Flags().Bool("count", false, "")
	build.Flags().StringArray("mod", nil, "")
	build.Flags().String("from", "", "")
	CommandLineOnly(build.Flags().Lookup("from"))
	export := &cobra.Command{Use: "export"}
	export.Flags().Int("min-length", 1, "")
	index := &cobra.Command{Use: "index"}
	index.AddCommand(build, export)
	root := &cobra.Command{Use: "pepfleet", SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(index)
	root.SetArgs(append([]string{"index", "build"}, args...))
	return build, root.Execute()
}

func TestTheNearestLayerWins(t *testing.T) {
	const everywhere = "min-length: 2\nindex: {min-length: 3, build: {min-length: 4}}"
	for _, tc := range []struct {
		name, file, env, arg, flag, want string
		inherited                        bool
	}{
		{name: "default", flag: "min-length", want: "1"},
		{name: "top level", file: "min-length: 2", flag: "min-length", want: "2", inherited: true},
		{name: "outer section", file: "min-length: 2\nindex: {min-length: 3}", flag: "min-length", want: "3", inherited: true},
		{name: "own section", file: everywhere, flag: "min-length", want: "4", inherited: true},
		{name: "environment", file: everywhere, env: "5", flag: "min-length", want: "5", inherited: true},
		{name: "typed", file: everywhere, env: "5", arg: "--min-length=6", flag: "min-length", want: "6"},
		{name: "typed default", file: everywhere, arg: "--min-length=1", flag: "min-length", want: "1"},
		{name: "another command's section", file: "index: {export: {min-length: 9}}", flag: "min-length", want: "1"},
		{name: "a whole number from JSON", file: "min-length: 7.0", flag: "min-length", want: "7", inherited: true},
		{name: "a word for a switch", file: "count: Yes", flag: "count", want: "true", inherited: true},
		{name: "a nearer list replaces", file: "mod: [a, b]\nindex: {mod: [c, d]}", flag: "mod", want: "[c,d]", inherited: true},
		{name: "an empty list hides", file: "mod: [a, b]\nindex: {mod: []}", flag: "mod", want: "[]"},
		{name: "command line only", flag: "from", want: ""},
	} {
		t.Run(tc.name, func(t *testing.T) {
			t.Setenv("PEPFLEET_MIN_LENGTH", tc.env)
			t.Setenv("PEPFLEET_FROM", "elsewhere")
			cmd, err := apply(t, tc.file, strings.Fields(tc.arg)...)
			if err != nil {
				t.Fatal(err)
			}
			flag := cmd.Flags().Lookup(tc.flag)
			if flag.Value.String() != tc.want || IsInherited(flag) != tc.inherited {
				t.Errorf("got %s, inherited %t", flag.Value, IsInherited(flag))
			}
		})
	}
}

func TestABadValueNamesItsOrigin(t *testing.T) {
	for _, tc := range []struct{ file, env, want string }{
		{file: "index: {min-length: many}", want: "c.yaml: index.min-length: invalid argument"},
		{file: "min-length: [1, 2]", want: "c.yaml: min-length: expected one value, not a list"},
		{file: "min-length: 1", env: "many", want: "PEPFLEET_MIN_LENGTH: invalid argument"},
		{file: "from: here", want: `c.yaml:1: unknown key "from"`},
	} {
		t.Setenv("PEPFLEET_MIN_LENGTH", tc.env)
		if _, err := apply(t, tc.file); !usage.Is(err) || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%q: got %v, want the usage error %s", tc.file, err, tc.want)
		}
	}
}
