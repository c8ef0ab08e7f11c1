package help

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Topic is a page of help about flags that many commands share. A command's own help only names those flags.
type Topic struct {
	// Name is the word after "pepfleet help". If a command has that name, the topic's flags end that command's help.
	Name string
	// Title says in a few words what the flags are for.
	Title string

	text string
	// names has spaces between the names of the flags.
	names string
}

// Topics returns all topics.
func Topics() []Topic {
	return []Topic{{
		Name: "fleet", Title: "Running on a fleet",
		text: `A job runs on all cores of this machine unless you give --nats, which sends it to
the workers of a fleet. "pepfleet serve" runs the broker through which they meet,
and "pepfleet worker" runs a worker. The results are the same either way.`,
		names: `nats detach priority owner job-name workers worker-wait any-build tmp-dir
			creds nkey token user password tls-ca tls-cert tls-key js-domain inbox-prefix`,
	}, {
		Name: "plugins", Title: "Loading plugins",
		names: "plugin plugin-option plugin-dir plugin-sha256 plugin-env plugin-timeout plugin-start-timeout plugin-tls",
	}, {
		Name: "logging", Title: "Logs and metrics",
		text: `pepfleet writes results to standard output or to -o, and everything else to standard
error. These flags turn the latter into a log for programs, and serve metrics.`,
		names: "log-format log-level metrics",
	}}
}

// modelCommand has every flag of every topic, so the topics show them as it has them.
const modelCommand = "digest"

// Flags returns the flags that the topic describes. cmd is any command of the tree.
func (t Topic) Flags(cmd *cobra.Command) *pflag.FlagSet {
	model, _, _ := cmd.Root().Find([]string{modelCommand})
	return flagSet(group{names: t.names}.members(model, visibleFlags(model.LocalFlags())))
}

// FlagNames returns the names of those of a command's flags that the topic describes.
func (t Topic) FlagNames(cmd *cobra.Command) []string {
	var names []string
	for _, flag := range (group{names: t.names}).members(cmd, visibleFlags(cmd.LocalFlags())) {
		if t.describes(cmd, flag) {
			names = append(names, "--"+flag.Name)
		}
	}
	return names
}

// describes reports whether a command's help can leave a flag to the topic. It cannot if the flag works in another way
// in that command, as --tls-cert does in serve, or if the topic is what the command is about.
func (t Topic) describes(cmd *cobra.Command, flag *pflag.Flag) bool {
	if slices.Contains(strings.Fields(cmd.CommandPath()), t.Name) {
		return false
	}
	described := t.Flags(cmd).Lookup(flag.Name)
	return described != nil && described.Usage == flag.Usage
}

func isInTopic(cmd *cobra.Command, flag *pflag.Flag) bool {
	return slices.ContainsFunc(Topics(), func(t Topic) bool { return t.describes(cmd, flag) })
}
