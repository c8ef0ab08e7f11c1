package cli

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

	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/telemetry"
)

// pluginHost is the plugins of this process, and the flags that choose them.
type pluginHost struct {
	*plugin.Host
	cfg            plugin.Config
	paths, options []string
	folder         string
	folderLoaded   bool
	warn           func(string)
}

// addFlags leaves out the options for a worker, which gets them with each job.
func (h *pluginHost) addFlags(flags *pflag.FlagSet, withOptions bool) {
	flags.StringArrayVar(&h.paths, "plugin", nil, "load the plugin at `PATH`; repeatable")
	if withOptions {
		flags.StringArrayVar(&h.options, "plugin-option", nil, "set `PLUGIN.OPTION=VALUE`, or =@FILE for a file's text; repeatable")
	}
	flags.StringVar(&h.folder, "plugin-dir", "", "`DIR` of further plugins (default: pepfleet/plugins in your configuration folder)")
	flags.StringArrayVar(&h.cfg.Pins, "plugin-sha256", nil, "run only plugins with this `SUM`; repeatable")
	flags.DurationVar(&h.cfg.Timeout, "plugin-timeout", 20*time.Second, "`TIME` that a plugin may take to start, or for one batch")
}

// open loads the plugins that were named. Those of the folder wait until one is wanted.
func (h *pluginHost) open(ctx context.Context, tmpDir string) error {
	if h.cfg.Timeout <= 0 {
		return usagef("--plugin-timeout must be above 0")
	}
	for _, pin := range h.cfg.Pins {
		if sum, err := hex.DecodeString(pin); err != nil || len(sum) != sha256.Size {
			return usagef("--plugin-sha256 %.80q: expected 64 hexadecimal digits", pin)
		}
	}
	for _, option := range h.options {
		if key, _, ok := strings.Cut(option, "="); !ok || !strings.Contains(key, ".") {
			return usagef("--plugin-option %q: expected PLUGIN.OPTION=VALUE", option)
		}
	}
	if _, err := os.Stat(h.folder); h.folder != "" && err != nil {
		return fmt.Errorf("cannot read the plugin folder: %w", err)
	}
	h.cfg.TmpDir, h.cfg.Env = tmpDir, telemetry.Shareable()
	h.Host = plugin.NewHost(h.cfg)
	for _, path := range h.paths {
		if _, err := h.Load(ctx, path); err != nil {
			return err
		}
	}
	return nil
}

// reload goes on past a plugin that is now broken, which is tried again when it next changes.
func (h *pluginHost) reload(ctx context.Context) {
	h.Close()
	h.Host, h.folderLoaded = plugin.NewHost(h.cfg), false
	for _, path := range h.paths {
		if _, err := h.Load(ctx, path); err != nil {
			h.warn("skipped " + err.Error())
		}
	}
	h.loadFolder(ctx)
}

func (h *pluginHost) close() {
	if h.Host != nil {
		h.Close()
	}
}

// loadFolder goes on past a plugin that is broken, which this command may not need.
func (h *pluginHost) loadFolder(ctx context.Context) {
	if h.folderLoaded {
		return
	}
	h.folderLoaded = true
	if h.folder == "" {
		dir, err := os.UserConfigDir()
		if err != nil {
			return
		}
		h.folder = filepath.Join(dir, "pepfleet", "plugins")
	}
	entries, err := os.ReadDir(h.folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		h.warn(err.Error())
	}
	for _, entry := range entries {
		path := filepath.Join(h.folder, entry.Name())
		if !isProgram(path) || strings.HasPrefix(entry.Name(), ".") || ctx.Err() != nil {
			continue
		}
		if _, err := h.Load(ctx, path); err != nil {
			h.warn("skipped " + err.Error())
		}
	}
}

func isProgram(path string) bool {
	info, err := os.Stat(path)
	if runtime.GOOS == "windows" {
		return err == nil && strings.EqualFold(filepath.Ext(path), ".exe")
	}
	return err == nil && info.Mode().IsRegular() && info.Mode()&0o111 != 0
}

func (h *pluginHost) loaded() []*plugin.Plugin {
	if h.Host == nil {
		return nil
	}
	return h.Plugins()
}
