package flagvalue

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// pathWords are what the help of a flag calls its value, if that is a path.
var pathWords = []string{"FILE", "DIR", "TABLE"}

// WarnOfRepeatedPaths has each flag that takes one path warn when it is given a second, which replaces the first.
// It covers a command and all below it. A flag that reads all its files is a textvalue.Files, or a list.
func WarnOfRepeatedPaths(cmd *cobra.Command, warn func(string)) {
	watch := func(flag *pflag.Flag) {
		if takesOnePath(flag) {
			flag.Value = &onePath{Value: flag.Value, flagName: flag.Name, warn: warn}
		}
	}
	cmd.Flags().VisitAll(watch)
	cmd.PersistentFlags().VisitAll(watch)
	for _, sub := range cmd.Commands() {
		WarnOfRepeatedPaths(sub, warn)
	}
}

func takesOnePath(flag *pflag.Flag) bool {
	_, isWatched := flag.Value.(*onePath)
	word, _ := pflag.UnquoteUsage(flag)
	return !isWatched && !textvalue.TakesSeveral(flag.Value) && slices.Contains(pathWords, word)
}

// onePath is the value of a flag of which only the last path counts.
type onePath struct {
	pflag.Value
	flagName string
	warn     func(string)
	// given is the path that was set last. Unlike the value itself, it is never a default.
	given string
}

// Set replaces the path. An empty one is how a user takes a path back, so it gets no warning.
func (p *onePath) Set(path string) error {
	if p.given != "" && path != "" && path != p.given {
		p.warn(fmt.Sprintf("--%s is given twice, but takes only one; the last, %s, is used and %s is not", p.flagName, path, p.given))
	}
	p.given = path
	return p.Value.Set(path)
}
