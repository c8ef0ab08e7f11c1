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

// search returns the first plugin that matches, or nil. It starts those of the folder only if none of the named ones does.
func (f *Flags) search(ctx context.Context, matches func(*plugin.Plugin) bool) *plugin.Plugin {
	if !slices.ContainsFunc(f.Loaded(), matches) {
		f.LoadFolder(ctx)
	}
	if i := slices.IndexFunc(f.Loaded(), matches); i >= 0 {
		return f.Loaded()[i]
	}
	return nil
}

// Find returns the first plugin of that name and kind.
func (f *Flags) Find(ctx context.Context, name, kind string) (*plugin.Plugin, error) {
	found := f.search(ctx, func(p *plugin.Plugin) bool {
		return enzyme.SameName(p.GetName(), name) && slices.Contains(KindsOf(p), kind)
	})
	if found != nil {
		return found, nil
	}
	var others []string
	for _, p := range f.Loaded() {
		if enzyme.SameName(p.GetName(), name) {
			kind += fmt.Sprintf(" (%s is only: %s)", p.GetName(), strings.Join(KindsOf(p), ", "))
		} else {
			others = append(others, p.GetName())
		}
	}
	return nil, usage.Errorf(`%q is no plugin's %s; load it with --plugin PATH, and see "pepfleet plugins list"%s`,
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
	return p, ref, f.Host.Verify(ctx, ref)
}

// WithOptions returns a reference to a plugin that carries the options that the user gave it.
func (f *Flags) WithOptions(p *plugin.Plugin) (plugin.Ref, error) {
	var known []string
	for _, option := range p.GetOptions() {
		known = append(known, option.GetName())
	}
	ref := p.Ref()
	ref.Options = map[string]string{}
	for _, option := range f.Options {
		owner, setting, _ := strings.Cut(option, ".")
		name, value, _ := strings.Cut(setting, "=")
		if !enzyme.SameName(owner, p.GetName()) {
			continue
		}
		if !slices.Contains(known, name) {
			return ref, usage.Errorf("the plugin %s has no option %q, only %q", p.GetName(), name, known)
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
	return ref, nil
}

// CheckOptionsHaveOwners catches the misspelt name of a plugin in an option, which would leave the plugin at its defaults.
func (f *Flags) CheckOptionsHaveOwners(ctx context.Context) error {
	for _, option := range f.Options {
		owner, _, _ := strings.Cut(option, ".")
		isOwner := func(p *plugin.Plugin) bool { return enzyme.SameName(owner, p.GetName()) }
		if f.search(ctx, isOwner) == nil {
			return usage.Errorf("--plugin-option %.60q: there is no plugin %q", option, owner)
		}
	}
	return nil
}
