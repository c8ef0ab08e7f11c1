// Package pluginflags loads the plugins that a command's flags name, and finds the one that a user means.
package pluginflags

import (
	"context"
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
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/internal/telemetry"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const (
	optionFlag       = "plugin-option"
	timeoutFlag      = "plugin-timeout"
	startTimeoutFlag = "plugin-start-timeout"
)

// Flags are the plugin flags, and the plugins that they have loaded. The root command closes them when a command has ended.
type Flags struct {
	// Host is nil until Open.
	Host *plugin.Host
	// Options are the values of --plugin-option, as they were typed.
	Options []string
	// FolderLoaded says that the plugins of the folder have been started.
	FolderLoaded bool
	// OnUse, if set, is told of each plugin that the command uses.
	OnUse func(name, version string)

	flags  pflag.FlagSet
	config plugin.Config
	paths  []string
	folder string
	warn   func(string)
	// variables are the values of --plugin-env, and pins those of --plugin-sha256.
	variables, pins []string

	// binder has no fleet without --nats.
	binder binder
	// sweep is what ReadSweep has read.
	sweep sweep.Sweep
}

// New returns flags that tell warn of the plugins that are skipped.
// They are defined once and shared by the commands, of which only one runs.
func New(warn func(string)) *Flags {
	f := &Flags{warn: warn, binder: binder{warn: warn, bound: map[*plugin.Plugin]*plugin.Plugin{}}}
	flags := &f.flags
	flags.StringArrayVar(&f.paths, "plugin", nil, "load the plugin at `PATH`; repeatable")
	flags.StringArrayVar(&f.Options, optionFlag, nil, "set `PLUGIN.OPTION=VALUE`, or =@FILE for a file's text; repeatable")
	flags.StringVar(&f.folder, "plugin-dir", "", "also look for plugins in `DIR` (default: pepfleet/plugins in your configuration folder)")
	flags.StringArrayVar(&f.pins, "plugin-sha256", nil,
		"run only plugins with this `SUM`, on a job's workers too; SUM+SUM takes two builds for one; repeatable")
	flags.StringArrayVar(&f.variables, "plugin-env", nil, "pass the environment variable `NAME` to plugins; repeatable")
	flags.DurationVar(&f.config.Timeout, timeoutFlag, 20*time.Second, "give a plugin this `TIME` for one batch")
	flags.DurationVar(&f.config.LoadTimeout, startTimeoutFlag, 2*time.Minute,
		"give a plugin this `TIME` to start and to load its model")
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

// UseFleet lets jobs use the plugins of a fleet. ownWorkers is the number of workers inside this process.
func (f *Flags) UseFleet(workers Fleet, ownWorkers int) {
	f.binder.fleet = workers
	f.binder.worksElsewhere = ownWorkers == 0
}

// Open loads the plugins that were named. Those of the folder wait until one is wanted.
func (f *Flags) Open(ctx context.Context, tmpDir string) error {
	if err := f.validate(); err != nil {
		return err
	}
	if err := f.completeConfig(tmpDir); err != nil {
		return err
	}
	f.Host = plugin.NewHost(f.config)
	f.binder.host = f.Host
	f.binder.pins = f.config.Pins
	for _, path := range f.paths {
		if _, err := f.Host.Load(ctx, path); err != nil {
			return err
		}
	}
	return nil
}

// completeConfig sets what the host's configuration does not get straight from a flag.
func (f *Flags) completeConfig(tmpDir string) error {
	f.config.TmpDir = tmpDir
	f.config.Pins = nil
	for _, typed := range f.pins {
		pin, err := plugin.ParsePin(typed)
		if err != nil {
			return usage.Errorf("--plugin-sha256 %.80q: %w", typed, err)
		}
		f.config.Pins = append(f.config.Pins, pin)
	}
	f.config.Env = telemetry.Shareable()
	for _, name := range f.variables {
		if value, isSet := os.LookupEnv(name); isSet {
			f.config.Env = append(f.config.Env, name+"="+value)
		}
	}
	// A program that is no plugin stays silent. Whoever sets only --plugin-timeout counts on that to end the wait for it.
	f.config.HandshakeTimeout = f.config.LoadTimeout
	if f.flags.Lookup(timeoutFlag).Changed && !f.flags.Lookup(startTimeoutFlag).Changed {
		f.config.HandshakeTimeout = f.config.Timeout
		f.config.LoadTimeout = max(f.config.LoadTimeout, f.config.Timeout)
	}
	return nil
}

func (f *Flags) validate() error {
	if f.config.Timeout <= 0 {
		return usage.Errorf("--%s must be above 0", timeoutFlag)
	}
	if f.config.LoadTimeout <= 0 {
		return usage.Errorf("--%s must be above 0", startTimeoutFlag)
	}
	for _, name := range f.variables {
		// The value is not shown, since it may be a secret.
		if before, _, hasValue := strings.Cut(name, "="); name == "" || hasValue {
			return usage.Errorf("--plugin-env %.80q: give only the name of a variable, and set that in pepfleet's environment", before)
		}
		if name == pluginv1.Handshake().MagicCookieKey {
			return usage.Errorf("--plugin-env %s: that variable belongs to the plugin protocol", name)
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

// AwaitChange returns true once the file of a plugin has changed or the folder has a new one, and false when ctx ends.
func (f *Flags) AwaitChange(ctx context.Context) bool {
	return f.Host.AwaitChange(ctx, func() []string {
		paths, _ := f.programsInFolder() // LoadFolder has warned of a folder that cannot be read.
		return paths
	})
}

// Reload starts the plugins that are new or have changed. One that is broken is skipped, and tried again at the next change.
func (f *Flags) Reload(ctx context.Context) {
	f.Host.Refresh()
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
	paths, err := f.programsInFolder()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.warn(err.Error())
	}
	for _, path := range paths {
		if ctx.Err() == nil {
			f.loadOrSkip(ctx, path)
		}
	}
}

func (f *Flags) programsInFolder() (paths []string, err error) {
	folder := f.folder
	if folder == "" {
		configuration, err := os.UserConfigDir()
		if err != nil {
			return nil, nil // Without a home there is no default folder.
		}
		folder = filepath.Join(configuration, "pepfleet", "plugins")
	}
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if isProgram(path) && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, path)
		}
	}
	return paths, err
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
