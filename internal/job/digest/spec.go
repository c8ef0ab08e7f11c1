// Package digest is the job that turns proteins into rows of peptides: how it
// is split into tasks, how a task is worked, and what the receipts add up to.
package digest

import (
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const kindName = "digest"

// Spec is everything that decides a digest's bytes, its proteins aside.
type Spec struct {
	recipe.Recipe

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
func (s Spec) Plugins() []plugin.Ref {
	refs := plugin.RefsOf(s.Recipe)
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
