package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/format/enzymefile"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

var errNoHome = errors.New("there is no home folder to keep enzymes in; name a file with --enzyme-file")

func addEnzymeFileFlag(flags *pflag.FlagSet, path *string) {
	flags.StringVar(path, "enzyme-file", "", "`FILE` of your own enzymes (default: pepfleet/enzymes.yaml in your configuration folder)")
}

// loadEnzymeFile takes an empty path for the default one, and returns the one it used.
func loadEnzymeFile(path string) (*enzymefile.File, string, error) {
	if path == "" {
		dir, err := os.UserConfigDir()
		if err != nil {
			return nil, "", errNoHome
		}
		path = filepath.Join(dir, "pepfleet", "enzymes.yaml")
	}
	file, err := enzymefile.Load(path)
	return file, path, err
}

// lockEdits keeps two commands from editing a file of enzymes at once, which
// would lose one edit. Where no lock can be had, the edit goes ahead without.
func lockEdits() (unlock func()) {
	if dir, err := os.UserCacheDir(); err == nil && os.MkdirAll(filepath.Join(dir, "pepfleet"), 0o777) == nil {
		if unlock, err := lockedfile.MutexAt(filepath.Join(dir, "pepfleet", "enzymes.lock")).Lock(); err == nil {
			return unlock
		}
	}
	return func() {}
}

// registry returns every enzyme. One in the configuration hides its namesake in the enzyme file.
func (a *app) registry(enzymeFile string) (enzyme.Registry, error) {
	if _, err := os.Stat(enzymeFile); enzymeFile != "" && err != nil {
		return nil, fmt.Errorf("cannot read the enzyme file: %w", err)
	}
	user := slices.Clone(a.configEnzymes)
	file, _, err := loadEnzymeFile(enzymeFile)
	switch {
	case err == nil:
		for _, e := range file.Enzymes {
			if !slices.ContainsFunc(user, func(u enzyme.Enzyme) bool { return enzyme.SameName(u.Name, e.Name) }) {
				user = append(user, e)
			}
		}
	case !errors.Is(err, errNoHome):
		return nil, err
	}
	var plugins []enzyme.Plugin
	for _, p := range a.plugins.loaded() {
		if p.GetEnzyme() {
			plugins = append(plugins, enzyme.Plugin{Name: p.GetName(), Version: p.GetVersion(), Summary: p.GetSummary()})
		}
	}
	return enzyme.NewRegistry(user, plugins...), nil
}

func (a *app) findEnzyme(ctx context.Context, enzymeFile, name string) (enzyme.Entry, error) {
	return (&enzymeFinder{app: a, file: enzymeFile}).find(ctx, name)
}

// enzymeFinder keeps the registry from one name to the next.
type enzymeFinder struct {
	*app
	file  string
	known enzyme.Registry
}

// find starts the plugins of the folder only if one of them could be meant.
func (f *enzymeFinder) find(ctx context.Context, name string) (entry enzyme.Entry, err error) {
	if f.known == nil {
		if f.known, err = f.registry(f.file); err != nil {
			return entry, err
		}
	}
	entry, err = f.known.Find(name)
	settled := err == nil && (strings.Contains(name, ":") || slices.Contains([]string{enzyme.PSIMS, enzyme.User, enzyme.Plugins}, entry.Catalogue))
	switch {
	case !settled && !f.plugins.folderLoaded:
		f.plugins.loadFolder(ctx)
		f.known = nil
		return f.find(ctx, name)
	case err != nil:
		return entry, usageError{err}
	case entry.Plugin != nil:
		_, ref, err := f.plugins.use(ctx, entry.Plugin.Name, enzymeKind)
		entry.Plugin.Options = ref.Options
		return entry, err
	}
	for _, other := range f.known {
		if other.Plugin != nil && enzyme.SameName(other.Plugin.Name, name) {
			f.talk.warn(fmt.Sprintf("%q is not the plugin of that name; for that, write %q", entry.Name, other.Name))
		}
	}
	return entry, nil
}

// enzymeNames is for shell completion, which has nowhere to show an error.
func (a *app) enzymeNames(enzymeFile string) (names []string) {
	registry, _ := a.registry(enzymeFile)
	for _, entry := range registry {
		names = append(names, entry.Name)
	}
	return names
}

func (a *app) warnOfCaveat(e enzyme.Enzyme) {
	if e.Caveat != "" {
		a.talk.warn(e.Name + ": " + e.Caveat)
	}
}
