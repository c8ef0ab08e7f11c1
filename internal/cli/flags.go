package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/suggest"
)

// choice is a flag with a fixed set of values.
type choice[T ~string] struct {
	value   *T
	options []string
	aliases map[string]T
}

// addChoice takes the flag's default from *value.
func addChoice[T ~string](cmd *cobra.Command, value *T, name, shorthand, usage string, options ...T) *choice[T] {
	c := &choice[T]{value: value}
	for _, option := range options {
		c.options = append(c.options, string(option))
	}
	cmd.Flags().VarP(c, name, shorthand, usage+": "+strings.Join(c.options, ", "))
	complete(cmd, name, func() []string { return c.options })
	return c
}

func (c *choice[T]) String() string { return string(*c.value) }
func (*choice[T]) Type() string     { return "NAME" }

func (c *choice[T]) Set(text string) error {
	text = strings.ToLower(text)
	if meant, ok := c.aliases[text]; ok {
		text = string(meant)
	}
	if !slices.Contains(c.options, text) {
		return fmt.Errorf("choose from %s%s", strings.Join(c.options, ", "), suggest.Hint(text, c.options))
	}
	*c.value = T(text)
	return nil
}

func complete(cmd *cobra.Command, flag string, values func() []string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, completion(values)))
}

func completion(values func() []string) cobra.CompletionFunc {
	return func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return values(), cobra.ShellCompDirectiveNoFileComp
	}
}

// count is a flag for a whole number from 0 up. Unlike pflag's, it reads 010 as ten.
type count int

func (c *count) String() string { return strconv.Itoa(int(*c)) }
func (*count) Type() string     { return "N" }

func (c *count) Set(text string) error {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
	if err != nil {
		return fmt.Errorf("expected a whole number from 0 to %d", math.MaxInt32)
	}
	*c = count(n)
	return nil
}

// amount is a flag for a finite number from 0 up.
type amount float64

func (a *amount) String() string { return strconv.FormatFloat(float64(*a), 'f', -1, 64) }
func (*amount) Type() string     { return "X" }

func (a *amount) Set(text string) error {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || x < 0 {
		return errors.New("expected a number from 0 up, with a point for decimals")
	}
	*a = amount(x)
	return nil
}

const listType = "LIST"

// list is a flag that can be repeated, or given values separated by commas.
type list[T count | amount, P interface {
	*T
	Set(string) error
}] []T

func (l *list[T, P]) String() string { return strings.Trim(fmt.Sprint([]T(*l)), "[]") }
func (*list[T, P]) Type() string     { return listType }

func (l *list[T, P]) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		var value T
		if err := P(&value).Set(item); err != nil {
			return err
		}
		*l = append(*l, value)
	}
	return nil
}

// at returns the value for the i-th of several things: its own, the one for all, or 0.
func (l list[T, P]) at(i int) T {
	if len(l) == 0 {
		return 0
	}
	return l[min(i, len(l)-1)]
}
