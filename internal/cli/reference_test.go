package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/baseline"
	"github.com/pepfleet/pepfleet/internal/cli/help"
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
	commands := slices.DeleteFunc(everyCommand(), func(cmd *cobra.Command) bool { return !cmd.IsAvailableCommand() })
	var page strings.Builder
	page.WriteString("# Commands\n\n<!-- Written by \"make baselines\" from the commands' help. Edit that, not this. -->\n\n" +
		"This is what `pepfleet COMMAND --help` prints. " +
		"Flags can also come from the environment\nor from a [configuration file](configuration.md).\n\n" +
		"| Command | Purpose |\n|---|---|\n")
	for _, cmd := range commands[1:] {
		name := strings.TrimPrefix(cmd.CommandPath(), "pepfleet ")
		fmt.Fprintf(&page, "| [`%s`](#%s) | %s |\n", name, anchor(cmd.CommandPath()), cmd.Short)
	}
	for _, cmd := range commands {
		page.WriteString(commandSection(cmd))
	}
	for _, topic := range help.Topics() {
		fmt.Fprintf(&page, "\n## %s\n\n`pepfleet help %s` prints this.\n", topic.Title, topic.Name)
		if text, _, _ := commands[0].Find([]string{topic.Name}); text.IsAdditionalHelpTopicCommand() {
			page.WriteString(fenced("text", text.Long))
		}
		page.WriteString(fenced("text", help.Usages(topic.Flags(commands[0]))))
	}
	return page.String()
}

func anchor(heading string) string { return strings.ToLower(strings.ReplaceAll(heading, " ", "-")) }

func commandSection(cmd *cobra.Command) string {
	var flags string
	for _, section := range help.Sections(cmd) {
		flags += section.Title + ":\n" + help.Usages(section.Flags) + "\n"
	}
	var links []string
	for _, topic := range help.Topics() {
		if len(topic.FlagNames(cmd)) > 0 {
			links = append(links, fmt.Sprintf("[%s](#%s)", strings.ToLower(topic.Title), anchor(topic.Title)))
		}
	}
	section := "\n## " + cmd.CommandPath() + "\n\n" + cmd.Short + ".\n" + fenced("text", help.UseLine(cmd)+"\n\n"+cmd.Long) +
		fenced("sh", strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n")) + fenced("text", flags)
	if len(links) > 0 {
		section += "\nIt also has flags for " + strings.Join(links, "; ") + ".\n"
	}
	return section
}

func fenced(language, text string) string {
	if text = strings.Trim(text, "\n"); text == "" {
		return ""
	}
	return "\n```" + language + "\n" + text + "\n```\n"
}
