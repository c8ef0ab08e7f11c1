// Package config gives the flags that were not typed their values from the environment and the configuration file.
//
// viper decides which of them wins. This package adds what viper lacks: a file is read as people type it, an unknown key
// is an error with a line, and every value passes through its flag's own parser, so that it is checked in one way.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/enzymefile"
	"github.com/pepfleet/pepfleet/internal/format/settings"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

const envPrefix = "PEPFLEET"

// EnvName returns the environment variable that sets a flag.
func EnvName(flag string) string {
	return envPrefix + "_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// File is the configuration file of a command.
type File struct {
	// Path is empty if there is none.
	Path string
	// Enzymes are those that the file defines.
	Enzymes []enzyme.Enzyme
	// Applied is set by Apply, which runs once the command line has been accepted.
	Applied bool
}

// entry is what a file or a variable gives for one flag.
type entry struct {
	// origin begins the errors about the values.
	origin string
	values []string
}

// Apply sets each flag of a command that was not typed: from the environment, or else from the command's
// section of the file, or else from a section around that, or else from the file's top level.
func (f *File) Apply(cmd *cobra.Command) error {
	f.Applied = true
	values, err := f.read(cmd.Root())
	if err != nil {
		return err
	}
	layers := viper.New()
	layers.SetEnvPrefix(envPrefix)
	layers.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	layers.AutomaticEnv()
	if err := layers.BindPFlags(cmd.Flags()); err != nil {
		return err
	}
	for _, prefix := range sectionPrefixes(cmd) {
		if err := layers.MergeConfigMap(f.section(values, prefix)); err != nil {
			return err
		}
	}
	for _, flag := range configurableFlags(cmd.Flags()) {
		// A flag that was typed, or that keeps its default, holds its value already.
		if flag.Changed || !layers.IsSet(flag.Name) {
			continue
		}
		winner, isFromFile := layers.Get(flag.Name).(entry)
		if !isFromFile {
			winner = entry{origin: EnvName(flag.Name), values: []string{layers.GetString(flag.Name)}}
		}
		if err := winner.setFlag(cmd.Flags(), flag); err != nil {
			return usage.Errorf("%s: %w", winner.origin, err)
		}
	}
	return nil
}

// read returns the values of the file by their full keys, and keeps its enzymes.
func (f *File) read(root *cobra.Command) (map[string][]string, error) {
	f.Path = cmp.Or(f.Path, os.Getenv(EnvName("config")))
	if f.Path == "" {
		return nil, nil
	}
	data, err := settings.Read(f.Path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	var keys schema
	keys.add(root)
	content, err := parse(data, f.Path, keys)
	if err != nil {
		return nil, usage.Wrap(err)
	}
	f.Enzymes, err = enzymefile.ReadList(content.enzymes, f.Path)
	return content.values, usage.Wrap(err)
}

// section returns the entries of one section by the names of their flags, as viper takes them.
func (f *File) section(values map[string][]string, prefix string) map[string]any {
	entries := map[string]any{}
	for key, list := range values {
		if name, ok := strings.CutPrefix(key, prefix); ok && !strings.Contains(name, ".") {
			entries[name] = entry{origin: f.Path + ": " + key, values: list}
		}
	}
	return entries
}

func (e entry) setFlag(flags *pflag.FlagSet, flag *pflag.Flag) error {
	if len(e.values) > 1 && !textvalue.TakesSeveral(flag.Value) {
		return errors.New("expected one value, not a list")
	}
	for _, value := range e.values {
		mark(flag, inheritedMark)
		if flag.Value.Type() == "bool" {
			value = cmp.Or(boolWords[strings.ToLower(value)], value)
		}
		err := flags.Set(flag.Name, value)
		// Programs write the whole number 2 as 2.0 in JSON.
		if whole, ok := strings.CutSuffix(value, ".0"); ok && err != nil {
			err = flags.Set(flag.Name, whole)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// boolWords turns the words that people use for a switch into those that pflag knows.
var boolWords = map[string]string{"yes": "true", "on": "true", "no": "false", "off": "false"}
