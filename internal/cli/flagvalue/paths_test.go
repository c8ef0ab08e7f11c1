package flagvalue

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/textvalue"
)

func TestRepeatedPaths(t *testing.T) {
	for _, c := range []struct {
		args, one string
		several   []string
		warnings  int
	}{
		{"--one a --several a", "a", []string{"a"}, 0},
		{"--one a --one b", "b", nil, 1},
		{"--one a --one a --name x --name y", "a", nil, 0},
		{"--one a --one= --several a --several=", "", nil, 0},
		{"--several a,b --several c --several a,b", "default", []string{"a,b", "c"}, 0},
		{"--inherited a --inherited b", "default", nil, 1},
	} {
		root := &cobra.Command{}
		root.PersistentFlags().String("inherited", "", "a `DIR`")
		cmd := &cobra.Command{}
		root.AddCommand(cmd)
		var several textvalue.Files
		one := cmd.Flags().String("one", "default", "a `FILE`")
		cmd.Flags().String("name", "", "a `NAME`")
		cmd.Flags().Var(&several, "several", "a `FILE`")
		var warnings []string
		WarnOfRepeatedPaths(root, func(warning string) { warnings = append(warnings, warning) })
		err := cmd.ParseFlags(strings.Fields(c.args))
		if err != nil || *one != c.one || !slices.Equal(several, c.several) || len(warnings) != c.warnings {
			t.Errorf("%s: got %q, %q, warnings %q, %v", c.args, *one, several, warnings, err)
		}
	}
}
