package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-viper/mapstructure/v2"
	"github.com/spf13/cast"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/suggest"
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
	settings, err := a.readConfig(cmd.Root())
	if err != nil {
		return err
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if err != nil || flag.Changed || !configurable(flag) {
			return
		}
		key, origin := flag.Name, a.configPath+": "+flag.Name
		if os.Getenv(envName(key)) != "" {
			origin = envName(key)
		} else if section := sectionWith(settings, cmd, key); section != "" {
			key = section + "." + key
		} else if !settings.InConfig(key) {
			return
		}
		markInherited(flag)
		values, isList := settings.Get(key).([]any)
		if !isList {
			values = []any{settings.Get(key)}
		}
		if _, isSlice := flag.Value.(pflag.SliceValue); len(values) > 1 && !isSlice && flag.Value.Type() != listType {
			err = usagef("%s: expected one value, not a list", origin)
		}
		for i := 0; i < len(values) && err == nil; i++ {
			if text, castErr := cast.ToStringE(values[i]); castErr != nil {
				err = usagef("%s: expected a plain value or a list of them", origin)
			} else if setErr := cmd.Flags().Set(flag.Name, text); setErr != nil {
				err = usagef("%s: %w", origin, setErr)
			}
		}
	})
	return err
}

// sectionOf is the command's name, below that of its parent: "index.build".
func sectionOf(cmd *cobra.Command) string {
	return strings.Join(strings.Fields(cmd.CommandPath())[1:], ".")
}

// sectionWith returns the command's own section if that has the key, or else the nearest parent's that has.
func sectionWith(settings *viper.Viper, cmd *cobra.Command, key string) string {
	for ; cmd.HasParent(); cmd = cmd.Parent() {
		if settings.InConfig(sectionOf(cmd) + "." + key) {
			return sectionOf(cmd)
		}
	}
	return ""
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

func (a *app) readConfig(root *cobra.Command) (*viper.Viper, error) {
	settings := viper.New()
	settings.SetEnvPrefix(envPrefix)
	settings.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	settings.AutomaticEnv()
	if a.configPath == "" {
		if a.configPath = settings.GetString("config"); a.configPath == "" {
			return settings, nil
		}
	}
	data, err := text.ReadFile(a.configPath)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	settings.SetConfigType("yaml")
	if kind := strings.ToLower(filepath.Ext(a.configPath)); kind == ".toml" || kind == ".json" {
		settings.SetConfigType(kind[1:])
	}
	if err = settings.ReadConfig(bytes.NewReader(data)); err == nil {
		err = checkKeys(settings.AllKeys(), root)
	}
	if err == nil {
		a.configEnzymes, err = readEnzymes(settings)
	}
	if err != nil {
		return nil, usagef("%s: %w", a.configPath, err)
	}
	return settings, nil
}

func checkKeys(keys []string, root *cobra.Command) error {
	known := append(configKeys(root), enzymesKey)
	slices.Sort(known)
	known = slices.Compact(known)
	slices.Sort(keys)
	for _, key := range keys {
		if strings.HasPrefix(key, enzymesKey+".") {
			return fmt.Errorf(`%q must be a list, each enzyme with a "name" and "rules"`, enzymesKey)
		}
		if !slices.Contains(known, key) {
			return fmt.Errorf("unknown key %q%s", key, suggest.Hint(key, known))
		}
	}
	return nil
}

// configKeys lists the flags of cmd and the commands below it, alone and under their sections.
func configKeys(cmd *cobra.Command) []string {
	keys := []string{sectionOf(cmd)} // an empty section
	add := func(flag *pflag.Flag) {
		if !configurable(flag) {
			return
		}
		keys = append(keys, flag.Name)
		for owner := cmd; owner.HasParent(); owner = owner.Parent() {
			keys = append(keys, sectionOf(owner)+"."+flag.Name)
		}
	}
	cmd.LocalFlags().VisitAll(add)
	cmd.InheritedFlags().VisitAll(add)
	for _, sub := range cmd.Commands() {
		keys = append(keys, configKeys(sub)...)
	}
	return keys
}

func readEnzymes(settings *viper.Viper) (enzymes []enzyme.Enzyme, err error) {
	var definitions []enzyme.Definition
	if !settings.InConfig(enzymesKey) {
		return nil, nil
	}
	if err := settings.UnmarshalKey(enzymesKey, &definitions, exactly); err != nil {
		return nil, fmt.Errorf("%s: %w", enzymesKey, err)
	}
	for _, d := range definitions {
		if enzymes, err = enzyme.AppendUser(enzymes, d); err != nil {
			return nil, err
		}
	}
	return enzymes, nil
}

// exactly refuses unknown keys, and keeps viper from splitting a rule at its comma.
func exactly(c *mapstructure.DecoderConfig) { c.ErrorUnused, c.DecodeHook = true, nil }
