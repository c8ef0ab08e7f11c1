// Package pluginflags loads the plugins that a command's flags name, and finds the one that a user means.
package pluginflags

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/telemetry"
)

const optionFlag = "plugin-option"

// Flags are the plugin flags, and the plugins that they have loaded. The root command closes them when a command has ended.
type Flags struct {
	// Host is nil until Open.
	Host *plugin.Host
	// Options are the values of --plugin-option, as they were typed.
	Options []string
	// FolderLoaded says that the plugins of the folder have been started.
	FolderLoaded bool

	flags  pflag.FlagSet
	config plugin.Config
	paths  []string
	folder string
	warn   func(string)
}

// New returns flags that tell warn of the plugins that are skipped.
// They are defined once and shared by the commands, of which only one runs.
func New(warn func(string)) *Flags {
	f := &Flags{warn: warn}
	flags := &f.flags
	flags.StringArrayVar(&f.paths, "plugin", nil, "load the plugin at `PATH`; repeatable")
	flags.StringArrayVar(&f.Options, optionFlag, nil, "set `PLUGIN.OPTION=VALUE`, or =@FILE for a file's text; repeatable")
	flags.StringVar(&f.folder, "plugin-dir", "", "`DIR` of further plugins (default: pepfleet/plugins in your configuration folder)")
	flags.StringArrayVar(&f.config.Pins, "plugin-sha256", nil, "run only plugins with this `SUM`; repeatable")
	flags.DurationVar(&f.config.Timeout, "plugin-timeout", 20*time.Second, "`TIME` that a plugin may take to start, or for one batch")
	flags.BoolVar(&f.config.MutualTLS, "plugin-tls", false, "talk to plugins over mutual TLS, so that no other program can call them")
	return f
}

// Add gives a command all the plugin flags.
func (f *Flags) Add(flags *pflag.FlagSet) { flags.AddFlagSet(&f.flags) }

// AddWithoutOptions is for a command that gets its plugins' options from a job or a saved folder, or needs none.
func (f *Flags) AddWithoutOptions(flags *pflag.FlagSet) {
	f.flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Name != optionFlag {
			flags.AddFlag(flag)
		}
	})
}

// Open loads the plugins that were named. Those of the folder wait until one is wanted.
func (f *Flags) Open(ctx context.Context, tmpDir string) error {
	if err := f.validate(); err != nil {
		return err
	}
	f.config.TmpDir = tmpDir
	f.config.Env = telemetry.Shareable()
	f.Host = plugin.NewHost(f.config)
	for _, path := range f.paths {
		if _, err := f.Host.Load(ctx, path); err != nil {
			return err
		}
	}
	return nil
}

func (f *Flags) validate() error {
	if f.config.Timeout <= 0 {
		return usage.Errorf("--plugin-timeout must be above 0")
	}
	for _, pin := range f.config.Pins {
		if sum, err := hex.DecodeString(pin); err != nil || len(sum) != sha256.Size {
			return usage.Errorf("--plugin-sha256 %.80q: expected 64 hexadecimal digits", pin)
		}
	}
	for _, option := range f.Options {
		if key, _, ok := strings.Cut(option, "="); !ok || !strings.Contains(key, ".") {
			return usage.Errorf("--plugin-option %q: expected PLUGIN.OPTION=VALUE", option)
		}
	}
	if _, err := os.Stat(f.folder); err != nil && f.folder != "" {
		return fmt.Errorf("cannot read the plugin folder: %w", err)
	}
	return nil
}

// Close ends the plugins' processes. It does nothing before Open.
func (f *Flags) Close() {
	if f.Host != nil {
		f.Host.Close()
	}
}

// Loaded lists the plugins that have been started, which are none before Open.
func (f *Flags) Loaded() []*plugin.Plugin {
	if f.Host == nil {
		return nil
	}
	return f.Host.Plugins()
}

// Reload starts all plugins again. One that is now broken is skipped, and tried again when its file next changes.
func (f *Flags) Reload(ctx context.Context) {
	f.Close()
	f.Host = plugin.NewHost(f.config)
	for _, path := range f.paths {
		f.loadOrSkip(ctx, path)
	}
	f.FolderLoaded = false
	f.LoadFolder(ctx)
}

// LoadFolder starts the plugins of the folder, once. A broken one is skipped, since this command may not need it.
func (f *Flags) LoadFolder(ctx context.Context) {
	if f.FolderLoaded {
		return
	}
	f.FolderLoaded = true
	if f.folder == "" {
		dir, err := os.UserConfigDir()
		if err != nil {
			return
		}
		f.folder = filepath.Join(dir, "pepfleet", "plugins")
	}
	entries, err := os.ReadDir(f.folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.warn(err.Error())
	}
	for _, entry := range entries {
		path := filepath.Join(f.folder, entry.Name())
		if isProgram(path) && !strings.HasPrefix(entry.Name(), ".") && ctx.Err() == nil {
			f.loadOrSkip(ctx, path)
		}
	}
}

func (f *Flags) loadOrSkip(ctx context.Context, path string) {
	if _, err := f.Host.Load(ctx, path); err != nil {
		f.warn("skipped " + err.Error())
	}
}

func isProgram(path string) bool {
	info, err := os.Stat(path)
	if runtime.GOOS == "windows" {
		return err == nil && strings.EqualFold(filepath.Ext(path), ".exe")
	}
	return err == nil && info.Mode().IsRegular() && info.Mode()&0o111 != 0
}
