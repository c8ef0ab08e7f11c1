package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/suggest"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// find returns the first plugin of that name and kind.
func (h *pluginHost) find(ctx context.Context, name, kind string) (*plugin.Plugin, error) {
	matches := func(p *plugin.Plugin) bool {
		return enzyme.SameName(p.GetName(), name) && slices.Contains(kindsOf(p), kind)
	}
	if !slices.ContainsFunc(h.loaded(), matches) {
		h.loadFolder(ctx)
	}
	var names []string
	for _, p := range h.loaded() {
		switch {
		case matches(p):
			return p, nil
		case enzyme.SameName(p.GetName(), name):
			kind += fmt.Sprintf(" (%s is only: %s)", p.GetName(), strings.Join(kindsOf(p), ", "))
		default:
			names = append(names, p.GetName())
		}
	}
	return nil, usagef(`%q is no plugin's %s; load it with --plugin PATH, and see "pepfleet plugins list"%s`, name, kind, suggest.Hint(name, names))
}

// The kinds of plugin, as users read them.
const (
	enzymeKind        = "enzyme"
	peptideScorerKind = "peptide scorer"
	matchScorerKind   = "match scorer"
)

func kindsOf(p *plugin.Plugin) (kinds []string) {
	if p.GetEnzyme() {
		kinds = append(kinds, enzymeKind)
	}
	if len(p.GetColumns()) > 0 {
		kinds = append(kinds, peptideScorerKind)
	}
	if p.GetMatchScorer() {
		kinds = append(kinds, matchScorerKind)
	}
	return kinds
}

// use is find with the user's options, which it has the plugin check.
func (h *pluginHost) use(ctx context.Context, name, kind string) (*plugin.Plugin, plugin.Ref, error) {
	p, err := h.find(ctx, name, kind)
	if err != nil {
		return nil, plugin.Ref{}, err
	}
	ref, err := h.withOptions(p)
	if err == nil {
		err = h.Verify(ctx, ref)
	}
	return p, ref, err
}

func (h *pluginHost) withOptions(p *plugin.Plugin) (plugin.Ref, error) {
	ref := p.Ref()
	ref.Options = map[string]string{}
	for _, option := range h.options {
		owner, setting, _ := strings.Cut(option, ".")
		name, value, _ := strings.Cut(setting, "=")
		if !enzyme.SameName(owner, p.GetName()) {
			continue
		}
		if names := optionNames(p.GetOptions()); !slices.Contains(names, name) {
			return ref, usagef("the plugin %s has no option %q, only %q", p.GetName(), name, names)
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

func optionNames(options []*pluginv1.Option) (names []string) {
	for _, option := range options {
		names = append(names, option.GetName())
	}
	return names
}

// checkOptionsHaveOwners catches a misspelt name, which would leave a plugin at its defaults.
func (h *pluginHost) checkOptionsHaveOwners(ctx context.Context) error {
	for _, option := range h.options {
		owner, _, _ := strings.Cut(option, ".")
		owns := func(p *plugin.Plugin) bool { return enzyme.SameName(owner, p.GetName()) }
		if !slices.ContainsFunc(h.loaded(), owns) {
			h.loadFolder(ctx)
		}
		if !slices.ContainsFunc(h.loaded(), owns) {
			return usagef("--plugin-option %.60q: there is no plugin %q", option, owner)
		}
	}
	return nil
}
