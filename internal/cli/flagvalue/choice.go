// Package flagvalue has the kinds of value that pepfleet's flags take, beyond those of pflag.
package flagvalue

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Choice is a flag with a fixed set of values.
type Choice[T ~string] struct {
	// Aliases are further words that the flag takes, which its help does not list.
	Aliases map[string]T

	value   *T
	options []string
}

// AddChoice adds a Choice to a command. Its default is what value holds.
func AddChoice[T ~string](cmd *cobra.Command, value *T, name, shorthand, help string, options ...T) *Choice[T] {
	c := &Choice[T]{value: value}
	for _, option := range options {
		c.options = append(c.options, string(option))
	}
	cmd.Flags().VarP(c, name, shorthand, help+": "+strings.Join(c.options, ", "))
	Complete(cmd, name, func() []string { return c.options })
	return c
}

func (c *Choice[T]) String() string { return string(*c.value) }

// Type names the value in the help.
func (*Choice[T]) Type() string { return "NAME" }

// Set ignores case.
func (c *Choice[T]) Set(text string) error {
	text = strings.ToLower(text)
	if meant, ok := c.Aliases[text]; ok {
		text = string(meant)
	}
	if !slices.Contains(c.options, text) {
		return fmt.Errorf("choose from %s%s", strings.Join(c.options, ", "), suggest.Hint(text, c.options))
	}
	*c.value = T(text)
	return nil
}

// Accepted lists the options and the aliases.
func (c *Choice[T]) Accepted() []string {
	return slices.AppendSeq(slices.Clone(c.options), maps.Keys(c.Aliases))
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
