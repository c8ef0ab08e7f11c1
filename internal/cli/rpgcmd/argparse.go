package rpgcmd

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// parseArgparse sets flags as Python's argparse would: a list flag takes the
// words that follow it and replaces an earlier list, short flags can be joined,
// and long ones can be shortened. A shortened name is looked for first among
// the flags that preferred accepts.
func parseArgparse(flags *pflag.FlagSet, args []string, preferred func(*pflag.Flag) bool) error {
	for len(args) > 0 {
		word, rest := args[0], args[1:]
		flag, values, err := lookUpOption(flags, word, preferred)
		if err != nil {
			return err
		}
		takesValue := flag.NoOptDefVal == ""
		switch {
		case takesValue && values == nil:
			values, rest = splitValues(flag, rest)
		case takesValue: // The value is in the word itself.
		case values == nil:
			values = []string{flag.NoOptDefVal}
		case strings.HasPrefix(word, "--"):
			return fmt.Errorf("argument %s: takes no value", optionName(flag))
		default: // The rest of the word is further short flags, as in -nq.
			rest = append([]string{"-" + values[0]}, rest...)
			values = []string{flag.NoOptDefVal}
		}
		if err := setOption(flag, values); err != nil {
			return err
		}
		args = rest
	}
	return nil
}

// splitValues divides the words after a flag into its values and the rest.
func splitValues(flag *pflag.Flag, words []string) (values, rest []string) {
	n := slices.IndexFunc(words, isOption)
	if n < 0 {
		n = len(words)
	}
	if _, isList := flag.Value.(pflag.SliceValue); !isList {
		n = min(n, 1)
	}
	return words[:n], words[n:]
}

func setOption(flag *pflag.Flag, values []string) (err error) {
	if len(values) == 0 {
		return fmt.Errorf("argument %s: expected a value", optionName(flag))
	}
	if list, isList := flag.Value.(pflag.SliceValue); isList {
		err = list.Replace(values)
	} else {
		err = flag.Value.Set(values[0])
	}
	if err != nil {
		return fmt.Errorf("argument %s: invalid value %q: %w", optionName(flag), values[0], err)
	}
	flag.Changed = true
	return nil
}

// isOption takes a negative number for a value, unless it is spelt in letters, as -inf is.
func isOption(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return len(word) > 1 && word[0] == '-' && (err != nil || word[1] > '9')
}

// lookUpOption finds the flag that a word names. If the word goes on after the name, attached has that one value.
func lookUpOption(flags *pflag.FlagSet, word string, preferred func(*pflag.Flag) bool) (flag *pflag.Flag, attached []string, err error) {
	switch {
	case strings.HasPrefix(word, "--"):
		name, value, hasValue := strings.Cut(word[2:], "=")
		if hasValue {
			attached = []string{value}
		}
		flag, err = lookUpLongName(flags, name, preferred)
	case isOption(word):
		if len(word) > 2 {
			attached = []string{strings.TrimPrefix(word[2:], "=")}
		}
		flag = flags.ShorthandLookup(word[1:2])
	}
	if flag == nil && err == nil {
		err = fmt.Errorf("unrecognized arguments: %s", word)
	}
	return flag, attached, err
}

// lookUpLongName finds a flag by its name or by the beginning of it, and returns nil if there is none.
func lookUpLongName(flags *pflag.FlagSet, prefix string, preferred func(*pflag.Flag) bool) (*pflag.Flag, error) {
	var names, others []string
	flags.VisitAll(func(flag *pflag.Flag) {
		switch {
		case !strings.HasPrefix(flag.Name, prefix):
		case preferred(flag):
			names = append(names, flag.Name)
		default:
			others = append(others, flag.Name)
		}
	})
	if names == nil {
		names = others
	}
	exact := flags.Lookup(prefix)
	switch {
	case exact != nil || names == nil:
		return exact, nil
	case len(names) > 1:
		return nil, fmt.Errorf("ambiguous option: --%s could match --%s", prefix, strings.Join(names, ", --"))
	}
	return flags.Lookup(names[0]), nil
}

// optionName spells a flag as the errors of argparse do.
func optionName(flag *pflag.Flag) string {
	if flag.Shorthand == "" {
		return "--" + flag.Name
	}
	return "-" + flag.Shorthand + "/--" + flag.Name
}
