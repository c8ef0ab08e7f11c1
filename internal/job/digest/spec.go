// Package digest is the job that turns proteins into rows of peptides: how it
// is split into tasks, how a task is worked, and what the receipts add up to.
package digest

import (
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const kindName = "digest"

// Spec is everything that decides a digest's bytes, its proteins aside. It
// holds the rules of its enzymes, not their names, so workers need no set-up.
type Spec struct {
	// Mixes each digest the intact protein. The enzymes of one mix work at once.
	Mixes []Mix `json:"mixes"`
	// Missed limits the sites inside a peptide, beside each enzyme's own limit.
	Missed      int                 `json:"missed"`
	Specificity peptide.Specificity `json:"specificity"`
	ClipMet     bool                `json:"clip_met,omitempty"`
	Seed        uint64              `json:"seed,omitempty"`
	Limits      peptide.Limits      `json:"limits"`
	MassType    peptide.MassType    `json:"mass_type"`
	PKa         peptide.PKaSet      `json:"pka"`

	Chemistry chem.Chemistry `json:"chemistry,omitzero"`
	Scheme    chem.Scheme    `json:"scheme,omitzero"`
	// Known has what proteins carry, by their names or accessions.
	Known map[string][]chem.Known `json:"known,omitempty"`

	// Scorers give the columns of Layout.Scores, in that order. Filters test those.
	Scorers []Scorer `json:"scorers,omitempty"`
	Filters []Filter `json:"filters,omitempty"`
	// Index, if set, gives one more such column, the last.
	Index *Index `json:"index,omitempty"`

	// CountOnly writes the number of rows in their place.
	CountOnly   bool               `json:"count_only,omitempty"`
	Layout      rows.Layout        `json:"layout"`
	Compression output.Compression `json:"compression,omitempty"`

	// RPG, if set, cuts and writes as that program does. Layout then only serves to size tasks.
	RPG *RPG `json:"rpg,omitempty"`
}

// Plugins lists those that the job uses.
func (s Spec) Plugins() (refs []plugin.Ref) {
	for _, e := range slices.Concat(s.Mixes...) {
		if e.Plugin != nil {
			refs = append(refs, plugin.RefOf(e.Plugin))
		}
	}
	for _, scorer := range s.Scorers {
		refs = append(refs, scorer.Ref)
	}
	return refs
}

// filtered reports whether scores decide which rows there are.
func (s Spec) filtered() bool { return len(s.Filters) > 0 || s.Index != nil && s.Index.Unique }

// needs are what a worker must offer, wherever the rows go.
func (s Spec) needs() []string {
	needs := plugin.IDs(s.Plugins()...)
	if s.Index != nil {
		needs = append(needs, storage.Need(s.Index.Location))
	}
	return needs
}

// Enzyme is an enzyme with its settings in one job.
type Enzyme struct {
	enzyme.Enzyme
	Missed int `json:"missed"`
	// Miscleavage is the chance, from 0 to 1, of failing at a site.
	Miscleavage float64 `json:"miscleavage,omitempty"`
	// EndRules are the enzyme's EndMod.
	EndRules []chem.Rule `json:"end_rules,omitempty"`
}

// Mix is one enzyme, or several that work at once.
type Mix []Enzyme

// Name joins the names of the enzymes with "+".
func (m Mix) Name() string { return strings.Join(m.names(), "+") }

func (m Mix) names() []string {
	names := make([]string, len(m))
	for i, e := range m {
		names[i] = e.Name
	}
	return names
}
