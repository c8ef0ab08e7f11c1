// Package flagvalue has what only flags need beyond package textvalue: lists of numbers, and the help and completion of choices.
package flagvalue

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Chooser is the value of a flag that takes one of a fixed set of words.
type Chooser interface {
	textvalue.Value
	Options() []string
}

// AddChoice gives a command a flag with a fixed set of values. Its default is what value holds.
func AddChoice[T ~string](cmd *cobra.Command, value *T, name, shorthand, help string, options ...T) *textvalue.Choice[T] {
	choice := textvalue.NewChoice(value, options...)
	AddChooser(cmd, choice, name, shorthand, help)
	return choice
}

// AddChooser gives a command a flag whose options are listed in its help, and offered by the shell.
func AddChooser(cmd *cobra.Command, value Chooser, name, shorthand, help string) {
	cmd.Flags().VarP(value, name, shorthand, help+": "+strings.Join(value.Options(), ", "))
	Complete(cmd, name, value.Options)
}

// Complete has the shell offer some values for a flag.
func Complete(cmd *cobra.Command, flag string, values func() []string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, Completion(values)))
}

// Completion offers some values, and no names of files.
func Completion(values func() []string) cobra.CompletionFunc {
	return func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return values(), cobra.ShellCompDirectiveNoFileComp
	}
}
