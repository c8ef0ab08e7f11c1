package pluginflags

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// These are the kinds of plugin, as users read them.
const (
	Enzyme        = "enzyme"
	PeptideScorer = "peptide scorer"
	MatchScorer   = "match scorer"
	Objective     = "objective"
)

// KindsOf lists what a plugin can do.
func KindsOf(p *plugin.Plugin) (kinds []string) {
	if p.GetEnzyme() {
		kinds = append(kinds, Enzyme)
	}
	if len(p.GetColumns()) > 0 {
		kinds = append(kinds, PeptideScorer)
	}
	if p.GetMatchScorer() {
		kinds = append(kinds, MatchScorer)
	}
	if p.GetObjective() {
		kinds = append(kinds, Objective)
	}
	return kinds
}

// typedName is a plugin as a user names it: NAME, or NAME@VERSION.
type typedName struct{ name, version string }

func parseName(text string) typedName {
	name, version, _ := strings.Cut(text, "@")
	return typedName{name, version}
}

func (t typedName) matches(ref plugin.Ref) bool {
	return enzyme.SameName(ref.Name, t.name) && (t.version == "" || t.version == ref.Version)
}

// Search returns the first plugin of that name, and of that kind unless kind is empty, or else nil.
// It looks among those that were named, then in the folder, and then among those of the workers.
func (f *Flags) Search(ctx context.Context, name, kind string) (*plugin.Plugin, error) {
	wanted := parseName(name)
	isNamed := func(p *plugin.Plugin) bool { return wanted.matches(p.Ref()) }
	suits := func(p *plugin.Plugin) bool { return isNamed(p) && (kind == "" || slices.Contains(KindsOf(p), kind)) }
	if !slices.ContainsFunc(f.Loaded(), suits) {
		f.LoadFolder(ctx)
	}
	if f.binder.fleet != nil && !slices.ContainsFunc(f.Loaded(), isNamed) {
		if err := f.binder.adoptFromFleet(ctx, wanted); err != nil {
			return nil, err
		}
	}
	if i := slices.IndexFunc(f.Loaded(), suits); i >= 0 {
		return f.Loaded()[i], nil
	}
	return nil, nil
}

// Find returns the first plugin of that name and kind, in the build that the job is bound to.
func (f *Flags) Find(ctx context.Context, name, kind string) (*plugin.Plugin, error) {
	found, err := f.Search(ctx, name, kind)
	if err != nil {
		return nil, err
	}
	if found == nil {
		return nil, f.notFound(name, kind)
	}
	bound, err := f.binder.bind(ctx, found)
	if err == nil && !slices.Contains(KindsOf(bound), kind) {
		return nil, fmt.Errorf("the workers' plugin %s is not of the kind %s", bound.Ref().Build(), kind)
	}
	if err == nil && f.OnUse != nil {
		f.OnUse(bound.GetName(), bound.GetVersion())
	}
	return bound, err
}

func (f *Flags) notFound(name, kind string) error {
	wanted := parseName(name)
	var others []string
	for _, p := range f.Loaded() {
		switch {
		case wanted.matches(p.Ref()):
			kind += fmt.Sprintf(" (%s is only: %s)", p.GetName(), strings.Join(KindsOf(p), ", "))
		case wanted.version == "":
			others = append(others, p.GetName())
		default:
			others = append(others, p.Ref().ID())
		}
	}
	for _, ref := range f.binder.offered {
		if wanted.version != "" {
			others = append(others, ref.ID())
		} else if !wanted.matches(ref) {
			others = append(others, ref.Name)
		}
	}
	return usage.Errorf(`no plugin %q was found of the kind %s; load it with --plugin PATH, and see "pepfleet plugins list"%s`,
		name, kind, suggest.Hint(name, others))
}

// Use is Find with the user's options, which it has the plugin check.
func (f *Flags) Use(ctx context.Context, name, kind string) (*plugin.Plugin, plugin.Ref, error) {
	p, err := f.Find(ctx, name, kind)
	if err != nil {
		return nil, plugin.Ref{}, err
	}
	ref, err := f.WithOptions(p)
	if err != nil {
		return nil, ref, err
	}
	return p, ref, f.Verify(ctx, ref)
}

// Reuse finds the plugin with which a saved result was scored, and gives it the options of that time. It warns of another build.
func (f *Flags) Reuse(ctx context.Context, name, kind string, saved plugin.Ref) (plugin.Ref, error) {
	found, err := f.Find(ctx, name, kind)
	if err != nil {
		return plugin.Ref{}, fmt.Errorf("the analysis was scored by %s: %w", saved, err)
	}
	ref := found.Ref()
	ref.Options = saved.Options
	if ref, err = f.withSweep(found, ref); err != nil {
		return ref, err
	}
	if !found.IsNamedBy(saved) {
		f.warn(fmt.Sprintf("the analysis was scored by %s, and %s may give other results", saved.Build(), ref.Build()))
	}
	return ref, f.Verify(ctx, ref)
}

// Verify has a plugin check its options, if its work will be done in this process.
// Otherwise the job's first task checks them, since a plugin may load its model when it takes its options.
func (f *Flags) Verify(ctx context.Context, ref plugin.Ref) error {
	if f.binder.worksElsewhere {
		return nil
	}
	return f.Host.Verify(ctx, ref)
}

// WithOptions returns a reference to a plugin that carries the options that the user gave it.
func (f *Flags) WithOptions(p *plugin.Plugin) (plugin.Ref, error) {
	ref := p.Ref()
	ref.Options = map[string]string{}
	for _, option := range f.Options {
		owner, setting, _ := strings.Cut(option, ".")
		name, value, _ := strings.Cut(setting, "=")
		if !enzyme.SameName(owner, p.GetName()) {
			continue
		}
		if err := checkOption(p, name); err != nil {
			return ref, err
		}
		if path, ok := strings.CutPrefix(value, "@"); ok {
			data, err := text.ReadFile(path)
			if err != nil {
				return ref, fmt.Errorf("--plugin-option %s.%s: %w", owner, name, err)
			}
			value = string(data)
		}
		ref.Options[name] = value
	}
	return f.withSweep(p, ref)
}

func checkOption(p *plugin.Plugin, name string) error {
	var known []string
	for _, option := range p.GetOptions() {
		known = append(known, option.GetName())
	}
	if !slices.Contains(known, name) {
		return usage.Errorf("the plugin %s has no option %q, only %q", p.GetName(), name, known)
	}
	return nil
}

// CheckOptionsHaveOwners catches the misspelt name of a plugin in an option, which would leave the plugin at its defaults.
func (f *Flags) CheckOptionsHaveOwners(ctx context.Context) error {
	for _, option := range f.Options {
		owner, _, _ := strings.Cut(option, ".")
		found, err := f.Search(ctx, owner, "")
		if err != nil {
			return err
		}
		if found == nil {
			return usage.Errorf("--plugin-option %.60q: there is no plugin %q", option, owner)
		}
	}
	return nil
}
