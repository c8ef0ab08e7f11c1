package cli

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/format/enzymefile"
	"github.com/pepfleet/pepfleet/internal/format/settings"
)

const (
	envPrefix = "PEPFLEET"
	// enzymesKey holds definitions of enzymes; every other key is a flag's name.
	enzymesKey = "enzymes"
)

func envName(flag string) string {
	return envPrefix + "_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// configure sets each flag that was not given from the environment, then from
// the command's section of the configuration file, then from its top level.
// Values pass through the flag's own parser, so they are checked in one way.
func (a *app) configure(cmd *cobra.Command) error {
	a.started = true
	file, err := a.readConfig(cmd.Root())
	if err != nil {
		return err
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if err != nil || flag.Changed || !configurable(flag) {
			return
		}
		if value := os.Getenv(envName(flag.Name)); value != "" {
			err = inherit(cmd.Flags(), flag, []string{value}, envName(flag.Name))
		} else if key := nearestKey(file, cmd, flag.Name); len(file[key]) > 0 {
			err = inherit(cmd.Flags(), flag, file[key], a.configPath+": "+key)
		}
	})
	return err
}

// inherit sets a flag to values from origin.
func inherit(flags *pflag.FlagSet, flag *pflag.Flag, values []string, origin string) error {
	markInherited(flag)
	if _, isSlice := flag.Value.(pflag.SliceValue); len(values) > 1 && !isSlice && flag.Value.Type() != listType {
		return usagef("%s: expected one value, not a list", origin)
	}
	for _, value := range values {
		if flag.Value.Type() == "bool" {
			value = cmp.Or(truthWords[strings.ToLower(value)], value)
		}
		err := flags.Set(flag.Name, value)
		if whole, ok := strings.CutSuffix(value, ".0"); ok && err != nil { // as programs write 2 in JSON
			err = flags.Set(flag.Name, whole)
		}
		if err != nil {
			return usagef("%s: %w", origin, err)
		}
	}
	return nil
}

var truthWords = map[string]string{"yes": "true", "on": "true", "no": "false", "off": "false"}

// sectionOf is the command's name, below that of its parent: "index.build".
func sectionOf(cmd *cobra.Command) string {
	return strings.Join(strings.Fields(cmd.CommandPath())[1:], ".")
}

// nearestKey names a flag in the command's own section if that has it, or else in the nearest parent's that has.
func nearestKey(file map[string][]string, cmd *cobra.Command, flag string) string {
	for ; cmd.HasParent(); cmd = cmd.Parent() {
		if key := sectionOf(cmd) + "." + flag; file[key] != nil {
			return key
		}
	}
	return flag
}

const (
	commandLineOnlyKey = "pepfleet_command_line_only"
	inheritedKey       = "pepfleet_inherited"
)

// commandLineOnly keeps the environment and the configuration from setting a flag.
func commandLineOnly(flag *pflag.Flag) { mark(flag, commandLineOnlyKey) }

// markInherited notes that a flag's value is not from the command line.
func markInherited(flag *pflag.Flag) { mark(flag, inheritedKey) }

func isInherited(flag *pflag.Flag) bool { return flag.Annotations[inheritedKey] != nil }

func mark(flag *pflag.Flag, key string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[key] = []string{}
}

func configurable(flag *pflag.Flag) bool {
	return flag.Annotations[commandLineOnlyKey] == nil && !slices.Contains([]string{"config", "help", "version"}, flag.Name)
}

// readConfig returns the values of the file by key, and keeps its enzymes.
func (a *app) readConfig(root *cobra.Command) (map[string][]string, error) {
	if a.configPath = cmp.Or(a.configPath, os.Getenv(envName("config"))); a.configPath == "" {
		return nil, nil
	}
	data, err := settings.Read(a.configPath)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	schema := settings.Schema{Records: enzymesKey}
	addKeys(&schema, root)
	config, err := settings.ParseConfig(data, a.configPath, schema)
	if err == nil {
		a.configEnzymes, err = enzymefile.ReadList(config.Records, a.configPath)
	}
	if err != nil {
		return nil, usageError{err}
	}
	return config.Values, nil
}

// addKeys adds the flags of cmd and the commands below it, alone and under their sections.
func addKeys(schema *settings.Schema, cmd *cobra.Command) {
	add := func(flag *pflag.Flag) {
		if !configurable(flag) {
			return
		}
		schema.Values = append(schema.Values, flag.Name)
		for owner := cmd; owner.HasParent(); owner = owner.Parent() {
			schema.Values = append(schema.Values, sectionOf(owner)+"."+flag.Name)
		}
	}
	cmd.LocalFlags().VisitAll(add)
	cmd.InheritedFlags().VisitAll(add)
	for _, sub := range cmd.Commands() {
		schema.Sections = append(schema.Sections, sectionOf(sub))
		addKeys(schema, sub)
	}
}
