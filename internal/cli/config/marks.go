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
func CommandLineOnly(flag *pflag.Flag) { mark(flag, commandLineOnlyMark) }

// IsConfigurable reports whether the environment and the configuration may set a flag.
func IsConfigurable(flag *pflag.Flag) bool {
	return flag.Annotations[commandLineOnlyMark] == nil && !slices.Contains([]string{"config", "help", "version"}, flag.Name)
}

// IsInherited reports whether a flag has its value from the environment or from a file.
func IsInherited(flag *pflag.Flag) bool { return flag.Annotations[inheritedMark] != nil }

// IsTyped reports whether a flag was given on the command line.
// Only such a flag can be out of place, since a configuration serves many commands.
func IsTyped(flag *pflag.Flag) bool { return flag.Changed && !IsInherited(flag) }

// mark gives a flag an annotation without a value.
func mark(flag *pflag.Flag, name string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[name] = []string{}
}

func configurableFlags(flags *pflag.FlagSet) (found []*pflag.Flag) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if IsConfigurable(flag) {
			found = append(found, flag)
		}
	})
	return found
}
