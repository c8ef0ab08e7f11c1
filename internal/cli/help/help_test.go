package help

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func command(name string, flags ...string) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: "Do " + name, Run: func(*cobra.Command, []string) {}}
	for _, flag := range flags {
		flagName, usage, _ := strings.Cut(flag, "=")
		cmd.Flags().Bool(flagName, false, "about "+flagName+usage)
	}
	return cmd
}

func helpOf(t *testing.T, words string) string {
	t.Helper()
	root := &cobra.Command{Use: "pepfleet", Short: "All"}
	AddCommands(root, "First task", command("digest", "nats", "tls-cert", "plugin", "missed", "enzyme", "mode", "output", "min-length"))
	AddCommands(root, "Second task", command("serve", "tls-cert= of the broker", "nats"), command("plugins"))
	Install(root)
	var out strings.Builder
	root.SetOut(&out)
	root.SetArgs(strings.Fields(words))
	if err := root.Execute(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTheHelpIsInGroups(t *testing.T) {
	for _, tc := range []struct {
		words   string
		inOrder []string
		absent  string
	}{
		{"--help", []string{"First task:", "digest", "Second task:", "serve", "plugins", "pepfleet help fleet"}, "Do fleet"},
		{"digest --help", []string{
			"Flags:", "about min-length", "about output", "Enzymes:", "about enzyme", "about mode", "about missed",
			"pepfleet help fleet", "--nats, --tls-cert", "pepfleet help plugins",
		}, "about nats"},
		{"serve --help", []string{"Flags:", "about tls-cert of the broker", "pepfleet help fleet", "--nats\n"}, "help plugins"},
		{"help fleet", []string{"A job runs", "about nats", "about tls-cert"}, "Usage"},
		{"help plugins", []string{"Do plugins", "Usage", "about plugin"}, "about nats"},
	} {
		text := helpOf(t, tc.words)
		rest := text
		for _, want := range tc.inOrder {
			var found bool
			if _, rest, found = strings.Cut(rest, want); !found {
				t.Errorf("%s lacks %q in its place:\n%s", tc.words, want, text)
			}
		}
		if strings.Contains(text, tc.absent) {
			t.Errorf("%s has %q:\n%s", tc.words, tc.absent, text)
		}
	}
}
