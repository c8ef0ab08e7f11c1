package plugin

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// Ref names a plugin in a job. It holds no path: a worker runs only the programs that it was started with.
type Ref struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	// SHA256 is the build that the job is bound to, as one of Pins.
	// It is empty in the results of earlier releases, and then stands for any build.
	SHA256  string            `json:"sha256,omitempty"`
	Options map[string]string `json:"options,omitempty"`
}

// ID is the plugin's name and version.
func (r Ref) ID() string { return r.Name + "@" + r.Version }

// Build is the ID with the checksum, if there is one.
func (r Ref) Build() string {
	if r.SHA256 == "" {
		return r.ID()
	}
	return fleet.BuildOf(r.ID(), r.SHA256)
}

// ParseOffer returns the build that a worker's offer names. It reports false for any other offer.
func ParseOffer(offer string) (ref Ref, isBuild bool) {
	id, sum, isBuild := fleet.CutBuild(offer)
	name, version, hasVersion := strings.Cut(id, "@")
	_, err := ParsePin(sum)
	return Ref{Name: name, Version: version, SHA256: sum}, isBuild && hasVersion && err == nil && printable(offer) == offer
}

// Needs returns what a worker must offer to run the plugins: the ID and the build of each.
func Needs(refs ...Ref) (needs []string) {
	for _, ref := range refs {
		for _, need := range []string{ref.ID(), ref.Build()} {
			if !slices.Contains(needs, need) {
				needs = append(needs, need)
			}
		}
	}
	return needs
}

// String adds the options and the build to the ID, with long values shortened.
func (r Ref) String() string {
	text := r.ID()
	for _, name := range slices.Sorted(maps.Keys(r.Options)) {
		if value := r.Options[name]; len(value) <= 40 {
			text += fmt.Sprintf(" %s=%q", name, value)
		} else {
			text += fmt.Sprintf(" %s=%.40q...", name, value)
		}
	}
	if r.SHA256 != "" {
		text = fleet.BuildOf(text, r.SHA256)
	}
	return text
}

// maxRecordedOption is the length of the longest value that RecordedOptions shows. A longer one is a file's text as a rule.
const maxRecordedOption = 4 << 10

// RecordedOptions returns the options of plugins as a manifest shows them, by PLUGIN.OPTION. It is nil if there are none.
func RecordedOptions(refs ...Ref) (options map[string]string) {
	for _, ref := range refs {
		for name, value := range ref.Options {
			if len(value) > maxRecordedOption {
				value = fmt.Sprintf("%d bytes with SHA-256 %x", len(value), sha256.Sum256([]byte(value)))
			}
			if options == nil {
				options = map[string]string{}
			}
			options[ref.Name+"."+name] = value
		}
	}
	return options
}

// Plugin is a program that has described itself.
type Plugin struct {
	// Path is empty if only workers have the program.
	Path string
	// SHA256 is that of the program's file.
	SHA256 string
	*pluginv1.Description

	// accepted is the pin that has SHA256, or SHA256 itself.
	accepted string
	// A plugin with a Path has a pool, and any other has a fleet.
	pool  *pool
	fleet Fleet
}

// Ref names the plugin with its default options.
func (p *Plugin) Ref() Ref {
	return Ref{Name: p.GetName(), Version: p.GetVersion(), SHA256: p.accepted}
}

// IsNamedBy reports whether the plugin can serve a job that has ref.
func (p *Plugin) IsNamedBy(ref Ref) bool {
	return idOf(p.Description) == ref.ID() && (ref.SHA256 == "" || slices.Contains(fleet.SplitSums(ref.SHA256), p.SHA256))
}

func idOf(d *pluginv1.Description) string {
	return Ref{Name: d.GetName(), Version: d.GetVersion()}.ID()
}

// Offers lists the IDs and builds of the plugins that run on this host, as a worker offers them. The host may be nil.
func (h *Host) Offers() []string {
	if h == nil {
		return nil
	}
	var refs []Ref
	for _, p := range h.plugins {
		if p.pool != nil {
			refs = append(refs, Ref{Name: p.GetName(), Version: p.GetVersion(), SHA256: p.SHA256})
		}
	}
	return Needs(refs...)
}
