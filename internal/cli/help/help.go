// Package help lays out what --help prints: commands by task, a command's own flags first and in groups,
// and the flags that most commands share in a few lines that point to a topic.
package help

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// width is the column at which the help wraps.
const width = 110

// AddCommands adds commands to root that the help lists together, in the given order, below a title.
func AddCommands(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
	}
	root.AddCommand(commands...)
}

// Install gives a tree of commands this layout, and the topics that are not commands already.
func Install(root *cobra.Command) {
	cobra.EnableCommandSorting = false
	for _, topic := range Topics() {
		if topic.text != "" {
			root.AddCommand(&cobra.Command{Use: topic.Name, Short: topic.Title, Long: topic.text})
		}
	}
	root.SetHelpFunc(func(cmd *cobra.Command, _ []string) {
		// A reader that has gone away needs no help.
		_, _ = io.WriteString(cmd.OutOrStdout(), page(cmd))
	})
}

// page returns the help of a command or of a topic.
func page(cmd *cobra.Command) string {
	blocks := []string{description(cmd)}
	if !cmd.IsAdditionalHelpTopicCommand() {
		blocks = append(blocks, titled("Usage", "  "+UseLine(cmd)), titled("Examples", cmd.Example))
		blocks = append(blocks, commandLists(cmd)...)
		for _, section := range Sections(cmd) {
			blocks = append(blocks, titled(section.Title, Usages(section.Flags)))
		}
		blocks = append(blocks, titled("Flags of every command", Usages(cmd.InheritedFlags())), pointers(cmd))
	}
	for _, topic := range Topics() {
		if cmd.Parent() == cmd.Root() && cmd.Name() == topic.Name {
			blocks = append(blocks, titled(topic.Title, Usages(topic.Flags(cmd))))
		}
	}
	var text string
	for _, block := range blocks {
		if block != "" {
			text += strings.TrimRight(block, "\n") + "\n\n"
		}
	}
	return strings.TrimSuffix(text, "\n")
}

func description(cmd *cobra.Command) string {
	if cmd.Long != "" {
		return wrapLongLines(cmd.Long)
	}
	return cmd.Short + "."
}

// wrapLongLines breaks the lines that are wider than the help, such as a list of columns.
func wrapLongLines(text string) string {
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		for len(line) > width && strings.Contains(line[:width], " ") {
			space := strings.LastIndexByte(line[:width], ' ')
			lines = append(lines, line[:space])
			line = line[space+1:]
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// UseLine shows how a command is typed.
func UseLine(cmd *cobra.Command) string {
	if cmd.HasAvailableSubCommands() {
		return cmd.CommandPath() + " COMMAND"
	}
	return cmd.UseLine()
}

// Usages lists flags with their descriptions.
func Usages(flags *pflag.FlagSet) string { return flags.FlagUsagesWrapped(width) }

// titled returns nothing for an empty body.
func titled(title, body string) string {
	if body == "" {
		return ""
	}
	return title + ":\n" + body
}

// commandLists returns a block for each group of the commands below cmd, and one for the rest.
func commandLists(cmd *cobra.Command) []string {
	var blocks []string
	for _, g := range cmd.Groups() {
		blocks = append(blocks, titled(g.Title, commandList(cmd, g.ID)))
	}
	rest := "Commands"
	if len(blocks) > 0 {
		rest = "Other commands"
	}
	return append(blocks, titled(rest, commandList(cmd, "")))
}

func commandList(cmd *cobra.Command, groupID string) string {
	var list string
	for _, sub := range cmd.Commands() {
		if sub.GroupID == groupID && sub.IsAvailableCommand() {
			list += fmt.Sprintf("  %-*s  %s\n", sub.NamePadding(), sub.Name(), sub.Short)
		}
	}
	return list
}

// pointers says where the rest of the help is.
func pointers(cmd *cobra.Command) string {
	var lines string
	if cmd.HasAvailableSubCommands() {
		lines = fmt.Sprintf("  %s COMMAND --help\n", cmd.CommandPath())
	}
	for _, topic := range Topics() {
		names := topic.FlagNames(cmd)
		switch {
		case len(names) > 0:
			lines += fmt.Sprintf("  pepfleet help %-8s  %s: %s\n", topic.Name, topic.Title, abridge(names))
		case !cmd.HasParent():
			lines += fmt.Sprintf("  pepfleet help %-8s  %s\n", topic.Name, topic.Title)
		}
	}
	return titled("More help", lines)
}

// abridge names the first few flags, which are the ones that most people need.
func abridge(names []string) string {
	const shown = 4
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
