package cli

import (
	"fmt"
	"os"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/baseline"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/outcome"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/format/column"
)

// everyCommand lists the root and all below it, each before its own.
func everyCommand() []*cobra.Command {
	var walk func(*cobra.Command) []*cobra.Command
	walk = func(cmd *cobra.Command) []*cobra.Command {
		all := []*cobra.Command{cmd}
		for _, sub := range cmd.Commands() {
			all = append(all, walk(sub)...)
		}
		return all
	}
	root := rootCommand(terminal.New(os.Stderr), new(config.File), new(outcome.File), pluginflags.New(nil), nil, nil)
	root.InitDefaultVersionFlag()
	return walk(root)
}

func TestBaselineOfTheCommands(t *testing.T) {
	var lines []string
	for _, cmd := range everyCommand() {
		lines = append(lines, cmd.CommandPath())
		for _, alias := range cmd.Aliases {
			lines = append(lines, cmd.CommandPath()+": also "+alias)
		}
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			for _, fact := range flagFacts(cmd, flag) {
				lines = append(lines, fmt.Sprintf("%s --%s: %s", cmd.CommandPath(), flag.Name, fact))
			}
		})
	}
	for _, name := range column.DigestTable.Names() {
		lines = append(lines, "pepfleet digest --columns: takes "+name)
	}
	baseline.Check(t, "commands.txt", "users' scripts and configuration files", lines)
}

// flagFacts are apart wherever one may be added later without harm.
func flagFacts(cmd *cobra.Command, flag *pflag.Flag) []string {
	main := fmt.Sprintf("%s, default %q", flag.Value.Type(), flag.DefValue)
	if flag.NoOptDefVal != "" {
		main += fmt.Sprintf(", alone %q", flag.NoOptDefVal)
	}
	if config.IsConfigurable(flag) {
		main += ", configurable"
	}
	if cmd.PersistentFlags().Lookup(flag.Name) != nil {
		main += ", inherited"
	}
	facts := []string{main}
	if flag.Shorthand != "" {
		facts = append(facts, "also -"+flag.Shorthand)
	}
	if c, ok := flag.Value.(interface{ Accepted() []string }); ok {
		for _, value := range c.Accepted() {
			facts = append(facts, "takes "+value)
		}
	}
	return facts
}
