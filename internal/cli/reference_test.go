package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/baseline"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestBaselineOfTheCommandReference(t *testing.T) {
	const path = "../../docs/reference/commands.md"
	page := commandReference()
	if baseline.Recording() {
		if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if testkit.Read(t, path) != page {
		t.Error("docs/reference/commands.md is out of date; run: make baselines")
	}
}

// commandReference is the help of every command as one page.
func commandReference() string {
	commands := slices.DeleteFunc(everyCommand(), func(cmd *cobra.Command) bool { return cmd.Hidden })
	var page strings.Builder
	page.WriteString("# Commands\n\n<!-- Written by \"make baselines\" from the commands' help. Edit that, not this. -->\n\n" +
		"This is what `pepfleet COMMAND --help` prints. " +
		"Flags can also come from the environment\nor from a [configuration file](configuration.md).\n\n" +
		"| Command | Purpose |\n|---|---|\n")
	for _, cmd := range commands[1:] {
		fmt.Fprintf(&page, "| [`%s`](#%s) | %s |\n", strings.TrimPrefix(cmd.CommandPath(), "pepfleet "),
			strings.ReplaceAll(cmd.CommandPath(), " ", "-"), cmd.Short)
	}
	shared := fleetFlagSet()
	for _, cmd := range commands {
		page.WriteString(commandSection(cmd, shared))
	}
	return page.String() + "\n## Fleet flags\n\nThe commands that run a job have these. See [running a fleet](../how-to/fleet.md).\n" +
		fenced("text", shared.FlagUsages())
}

func fleetFlagSet() *pflag.FlagSet {
	cmd := new(cobra.Command)
	cmd.Flags().SortFlags = false
	new(fleetflags.Flags).Add(cmd, nil)
	return cmd.Flags()
}

// commandSection links to the shared flags if the command has them all.
func commandSection(cmd *cobra.Command, shared *pflag.FlagSet) string {
	own, hasShared := pflag.NewFlagSet("", pflag.ContinueOnError), true
	own.SortFlags = false
	shared.VisitAll(func(flag *pflag.Flag) {
		same := cmd.LocalFlags().Lookup(flag.Name)
		hasShared = hasShared && same != nil && same.Usage == flag.Usage && same.DefValue == flag.DefValue
	})
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if !hasShared || shared.Lookup(flag.Name) == nil {
			own.AddFlag(flag)
		}
	})
	usage := cmd.UseLine()
	if !cmd.Runnable() {
		usage = cmd.CommandPath() + " COMMAND"
	}
	section := "\n## " + cmd.CommandPath() + "\n\n" + cmd.Short + ".\n" + fenced("text", usage+"\n\n"+cmd.Long) +
		fenced("text", own.FlagUsages())
	if hasShared {
		section += "\nIt also has the [fleet flags](#fleet-flags).\n"
	}
	return section + fenced("sh", strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n"))
}

func fenced(language, text string) string {
	if text = strings.Trim(text, "\n"); text == "" {
		return ""
	}
	return "\n```" + language + "\n" + text + "\n```\n"
}
