package config

import (
	"slices"

	"github.com/spf13/pflag"
)

const (
	commandLineOnlyMark = "pepfleet_command_line_only"
	inheritedMark       = "pepfleet_inherited"
)

// CommandLineOnly keeps the environment and the configuration from setting a flag.
func CommandLineOnly(flag *pflag.Flag) { Mark(flag, commandLineOnlyMark) }

// IsConfigurable reports whether the environment and the configuration may set a flag.
func IsConfigurable(flag *pflag.Flag) bool {
	return flag.Annotations[commandLineOnlyMark] == nil && !slices.Contains([]string{"config", "help", "version"}, flag.Name)
}

// MarkInherited notes that a flag's value was not typed on the command line.
func MarkInherited(flag *pflag.Flag) { Mark(flag, inheritedMark) }

// IsInherited reports whether a flag has its value from the environment or from a file.
func IsInherited(flag *pflag.Flag) bool { return flag.Annotations[inheritedMark] != nil }

// Mark gives a flag an annotation without a value.
func Mark(flag *pflag.Flag, mark string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[mark] = []string{}
}

func configurableFlags(flags *pflag.FlagSet) (found []*pflag.Flag) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if IsConfigurable(flag) {
			found = append(found, flag)
		}
	})
	return found
}
