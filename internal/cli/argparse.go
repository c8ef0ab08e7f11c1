package cli

import (
	"fmt"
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
		word := args[0]
		if args = args[1:]; !isOption(word) {
			return fmt.Errorf("unrecognized arguments: %s", word)
		}
		flag, attached, err := lookUpOption(flags, word, preferred)
		if err != nil {
			return err
		}
		if flag.NoOptDefVal != "" {
			if attached != nil && strings.HasPrefix(word, "--") {
				return fmt.Errorf("argument %s: takes no value", optionName(flag))
			} else if attached != nil {
				args = append([]string{"-" + attached[0]}, args...)
			}
			attached = []string{flag.NoOptDefVal}
		}
		values := attached
		list, isList := flag.Value.(pflag.SliceValue)
		for attached == nil && len(args) > 0 && !isOption(args[0]) && (isList || values == nil) {
			values, args = append(values, args[0]), args[1:]
		}
		switch {
		case values == nil:
			return fmt.Errorf("argument %s: expected a value", optionName(flag))
		case isList:
			flag.Changed, err = true, list.Replace(values)
		default:
			flag.Changed, err = true, flag.Value.Set(values[0])
		}
		if err != nil {
			return fmt.Errorf("argument %s: invalid value %q: %w", optionName(flag), values[0], err)
		}
	}
	return nil
}

// isOption takes a negative number for a value.
func isOption(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return len(word) > 1 && word[0] == '-' && (err != nil || word[1] > '9')
}

// lookUpOption also returns the rest of the word, if there is any, as a list of one.
func lookUpOption(flags *pflag.FlagSet, word string, preferred func(*pflag.Flag) bool) (flag *pflag.Flag, attached []string, err error) {
	if long, ok := strings.CutPrefix(word, "--"); ok {
		parts := strings.SplitN(long, "=", 2)
		if len(parts) == 2 {
			attached = parts[1:]
		}
		if flag = flags.Lookup(parts[0]); flag == nil {
			flag, err = lookUpPrefix(flags, parts[0], preferred)
		}
	} else if flag = flags.ShorthandLookup(word[1:2]); len(word) > 2 {
		attached = []string{strings.TrimPrefix(word[2:], "=")}
	}
	if flag == nil && err == nil {
		err = fmt.Errorf("unrecognized arguments: %s", word)
	}
	return flag, attached, err
}

func lookUpPrefix(flags *pflag.FlagSet, prefix string, preferred func(*pflag.Flag) bool) (*pflag.Flag, error) {
	matches := map[bool][]string{}
	flags.VisitAll(func(flag *pflag.Flag) {
		if strings.HasPrefix(flag.Name, prefix) {
			matches[preferred(flag)] = append(matches[preferred(flag)], flag.Name)
		}
	})
	names := matches[len(matches[true]) > 0]
	if len(names) > 1 {
		return nil, fmt.Errorf("ambiguous option: --%s could match --%s", prefix, strings.Join(names, ", --"))
	}
	return flags.Lookup(strings.Join(names, "")), nil
}

func optionName(flag *pflag.Flag) string {
	if flag.Shorthand == "" {
		return "--" + flag.Name
	}
	return "-" + flag.Shorthand + "/--" + flag.Name
}
