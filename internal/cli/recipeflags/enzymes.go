package recipeflags

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/enzymefile"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

var errNoHome = errors.New("there is no home folder to keep enzymes in; name a file with --enzyme-file")

// Enzymes finds an enzyme by its name, among the built-in ones, the user's own and the plugins.
type Enzymes struct {
	// Files are the values of --enzyme-file.
	Files textvalue.Files

	config  *config.File
	plugins *pluginflags.Flags
	warn    func(string)
	// known keeps the registry from one name to the next.
	known enzyme.Registry
}

// NewEnzymes reads nothing yet, so it can be called before the flags are parsed.
func NewEnzymes(configFile *config.File, plugins *pluginflags.Flags, warn func(string)) *Enzymes {
	return &Enzymes{config: configFile, plugins: plugins, warn: warn}
}

// AddFileFlag adds --enzyme-file.
func (e *Enzymes) AddFileFlag(flags *pflag.FlagSet) {
	flags.Var(&e.Files, "enzyme-file", "read your own enzymes from `FILE` (default: pepfleet/enzymes.yaml in your configuration folder)")
}

// AddTo gives a command that has --enzyme the completion of that flag, and --enzyme-file.
func (e *Enzymes) AddTo(cmd *cobra.Command) {
	flagvalue.Complete(cmd, "enzyme", e.Names)
	e.AddFileFlag(cmd.Flags())
}

// LoadFile reads the file of enzymes that is to be edited, and returns its path too.
func (e *Enzymes) LoadFile() (*enzymefile.File, string, error) {
	paths := e.paths()
	if paths == nil {
		return nil, "", errNoHome
	}
	last := paths[len(paths)-1]
	if len(paths) > 1 {
		e.warn(fmt.Sprintf("--enzyme-file is given twice, but only one file can be edited; the last, %s, is used", last))
	}
	file, err := enzymefile.Load(last)
	return file, last, err
}

// paths returns the files that were named, or else the one in the configuration folder, or nil if there is no such folder.
func (e *Enzymes) paths() []string {
	if e.Files != nil {
		return e.Files
	}
	dir, err := os.UserConfigDir()
	if err != nil {
		return nil
	}
	return []string{filepath.Join(dir, "pepfleet", "enzymes.yaml")}
}

// own returns the user's enzymes. One in the configuration hides its namesakes in the files, and one in a file those in earlier files.
func (e *Enzymes) own() ([]enzyme.Enzyme, error) {
	own := slices.Clone(e.config.Enzymes)
	for _, path := range slices.Backward(e.paths()) {
		if _, err := os.Stat(path); err != nil && e.Files != nil {
			return nil, fmt.Errorf("cannot read the enzyme file: %w", err)
		}
		file, err := enzymefile.Load(path)
		if err != nil {
			return nil, err
		}
		for _, inFile := range file.Enzymes {
			if !slices.ContainsFunc(own, func(other enzyme.Enzyme) bool { return enzyme.SameName(other.Name, inFile.Name) }) {
				own = append(own, inFile)
			}
		}
	}
	return own, nil
}

// Registry returns every enzyme.
func (e *Enzymes) Registry() (enzyme.Registry, error) {
	own, err := e.own()
	if err != nil {
		return nil, err
	}
	var plugins []enzyme.Plugin
	for _, p := range e.plugins.Loaded() {
		if p.GetEnzyme() {
			plugins = append(plugins, enzymePlugin(p))
		}
	}
	return enzyme.NewRegistry(own, plugins...), nil
}

// Find needs the plugins to be open. It starts those of the folder only if one of them could be meant.
func (e *Enzymes) Find(ctx context.Context, name string) (entry enzyme.Entry, err error) {
	if e.known == nil {
		if e.known, err = e.Registry(); err != nil {
			return entry, err
		}
	}
	entry, err = e.known.Find(name)
	isCertain := err == nil && (strings.Contains(name, ":") || entry.OutranksPlugins(name))
	switch {
	case !isCertain && !e.plugins.FolderLoaded:
		e.plugins.LoadFolder(ctx)
		e.known = nil
		return e.Find(ctx, name)
	case err != nil:
		return e.findUnlisted(ctx, name, err)
	case entry.Plugin != nil:
		return e.usePlugin(ctx, entry.Plugin.Name)
	}
	for _, other := range e.known {
		if other.Plugin != nil && enzyme.SameName(other.Plugin.Name, name) {
			e.warn(fmt.Sprintf("%q is not the plugin of that name; for that, write %q", entry.Name, other.Name))
		}
	}
	return entry, nil
}

// findUnlisted finds an enzyme that only workers have, or one that is named with its plugin's version. Otherwise it returns unknown.
func (e *Enzymes) findUnlisted(ctx context.Context, name string, unknown error) (enzyme.Entry, error) {
	name = strings.TrimPrefix(name, enzyme.Plugins+":")
	found, err := e.plugins.Search(ctx, name, pluginflags.Enzyme)
	if err != nil {
		return enzyme.Entry{}, fmt.Errorf("%w\n%w", usage.Wrap(unknown), err)
	}
	if found == nil {
		return enzyme.Entry{}, usage.Wrap(unknown)
	}
	entry, err := e.usePlugin(ctx, name)
	if _, version, hasVersion := strings.Cut(name, "@"); hasVersion {
		entry.Name += "@" + version
	}
	return entry, err
}

// usePlugin returns the enzyme of a plugin, with the user's options and in the build that the job is bound to.
func (e *Enzymes) usePlugin(ctx context.Context, name string) (enzyme.Entry, error) {
	p, ref, err := e.plugins.Use(ctx, name, pluginflags.Enzyme)
	if err != nil {
		return enzyme.Entry{}, err
	}
	used := enzymePlugin(p)
	used.SHA256 = ref.SHA256
	used.Options = ref.Options
	return enzyme.NewRegistry(nil, used).Find(enzyme.Plugins + ":" + p.GetName())
}

func enzymePlugin(p *plugin.Plugin) enzyme.Plugin {
	return enzyme.Plugin{
		Name: p.GetName(), Version: p.GetVersion(), Summary: p.GetSummary(), SeesProteins: p.GetWants().GetProtein(), Scars: p.GetScars(),
	}
}

// FindOnly is Find for a command that runs no job, and needs no plugin but that of its one enzyme. It opens the plugins itself.
func (e *Enzymes) FindOnly(ctx context.Context, name string) (enzyme.Enzyme, error) {
	if err := e.plugins.Open(ctx, ""); err != nil {
		return enzyme.Enzyme{}, err
	}
	entry, err := e.Find(ctx, name)
	if err != nil {
		return enzyme.Enzyme{}, err
	}
	return entry.Enzyme, e.plugins.CheckOptionsHaveOwners(ctx)
}

// Names is for shell completion, which has nowhere to show an error.
func (e *Enzymes) Names() (names []string) {
	registry, _ := e.Registry()
	for _, entry := range registry {
		names = append(names, entry.Name)
	}
	return names
}

// WarnOfCaveat tells the user what may be surprising about an enzyme's rule, if anything is.
func (e *Enzymes) WarnOfCaveat(chosen enzyme.Enzyme) {
	if chosen.Caveat != "" {
		e.warn(chosen.Name + ": " + chosen.Caveat)
	}
}

// LockEnzymeFiles keeps two commands from editing a file of enzymes at once, which would lose one edit.
// Where no lock can be had, the edit goes ahead without one.
func LockEnzymeFiles() (unlock func()) {
	cache, err := os.UserCacheDir()
	if err == nil && os.MkdirAll(filepath.Join(cache, "pepfleet"), 0o777) == nil {
		if unlock, err := lockedfile.MutexAt(filepath.Join(cache, "pepfleet", "enzymes.lock")).Lock(); err == nil {
			return unlock
		}
	}
	return func() {}
}
