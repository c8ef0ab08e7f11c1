// Package digest is the job that turns proteins into rows of peptides.
//
// Job.Run packs the proteins into tasks, and writes their rows in order to one file. With Job.WriteParts,
// each task is a shard of the input, and its worker writes a file of its own to shared storage.
// On a worker, the recipe's passes find the peptides, and a receiver turns them into rows:
// directly, as modified forms, or once scorers and an index have been asked about them.
package digest

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/internal/storage"
)

var kind = job.Kind[jobSpec, task, receipt]{Name: "digest", Version: 2}

// Spec is everything that decides a digest's bytes, its proteins aside.
// A manifest of parts holds its JSON, under the same rules as that of the Recipe.
type Spec struct {
	recipe.Recipe

	// The scorers give the columns of Layout.Scores, in that order.
	scoring.Settings
	// Index, if set, gives one more such column, the last.
	Index *Index `json:"index,omitempty"`

	// CountOnly writes the number of rows in their place.
	CountOnly   bool               `json:"count_only,omitempty"`
	Layout      rows.Layout        `json:"layout"`
	Compression output.Compression `json:"compression,omitempty"`

	// RPG, if set, cuts and writes as that program does. Layout then only serves to size tasks.
	RPG *RPG `json:"rpg,omitempty"`
	// Records, if set, writes records of package occurrence in the place of rows. Layout then only serves to size tasks.
	Records *occurrence.Options `json:"records,omitempty"`

	Unique Uniqueness `json:"unique,omitzero"`
	// shared has the peptides that are not Unique. Only workers have it.
	shared map[string]bool
	// sharedIndex is the Index, and only workers have it.
	sharedIndex *sharedIndex
}

// ErrBlockedProbability refuses probabilities that would be wrong for the forms with a blocked site.
var ErrBlockedProbability = errors.New("probabilities take no account of blocked sites, and so do not go with --blocking-mod")

// AsRecords returns the spec of the same digest for a further step of a command, which reads records.
func (s Spec) AsRecords(options occurrence.Options) Spec {
	s.Records = &options
	s.Layout = rows.Layout{Format: rows.TSV, Columns: []string{column.Protein, column.Sequence, column.Mass, column.Missed}}
	return s
}

// Plugins lists those that the job uses.
func (s Spec) Plugins() []plugin.Ref { return append(plugin.RefsOf(s.Recipe), s.ScorerRefs()...) }

// rowNeeds returns what the columns that are written or tested need of a row.
func (s Spec) rowNeeds() column.Need {
	if s.CountOnly {
		return s.FilterNeeds(column.DigestTable)
	}
	return s.FilterNeeds(column.DigestTable) | s.writerNeeds()
}

// writerNeeds returns what the rows or the records need.
func (s Spec) writerNeeds() column.Need {
	needs := s.Layout.AllNeeds()
	if s.Records != nil && s.Records.Details {
		needs |= column.NeedForm | column.NeedEnds
	}
	if s.Records != nil && s.Records.Owner == occurrence.File {
		needs |= column.NeedFile
	}
	return needs
}

// filtered reports whether filters, uniqueness or an index decide which rows there are.
func (s Spec) filtered() bool {
	return len(s.Filters) > 0 || s.Unique.By != "" || s.Index != nil && s.Index.Unique
}

// needs are what a worker must offer, wherever the rows go.
func (s Spec) needs() []string {
	needs := plugin.Needs(s.Plugins()...)
	if s.Index != nil {
		needs = append(needs, storage.Need(s.Index.Location))
	}
	return needs
}

// jobSpec is what the tasks of one job share.
type jobSpec struct {
	// The payload is what findShared has returned.
	job.Payload
	Spec
	// Parts, if set, is where the rows go. Tasks are then shards, to be read with Reading.
	Parts   *parts.Folder    `json:"parts,omitempty"`
	Reading proteome.Options `json:"reading,omitzero"`
}

// task has packed records and their Scope if its rows go to the dispatcher, and otherwise a shard and its Part.
type task struct {
	job.Payload
	Scope scope      `json:",omitzero"`
	Part  parts.Task `json:",omitzero"`
	// File is that of the packed records, if the rows need it.
	File string `json:",omitzero"`
}

// scope is the share of each record's digest that a task does: the peptides
// of the passes in [FirstPass, EndPass) that start in [From, To).
type scope struct{ FirstPass, EndPass, From, To int }

func wholeScope(passes []recipe.Pass) scope {
	return scope{EndPass: len(passes), To: peptide.MaxResidues}
}

// receipt has the tally of rows that went to the dispatcher, or else a Part, whose details are its tally.
type receipt struct {
	// The payload is the tally in binary. One goroutine reads all receipts, and JSON took a tenth of its time.
	job.Payload
	Part parts.Receipt `json:",omitzero"`
}

func receiptOf(tally peptide.Tally) (receipt, error) {
	data, err := binary.Append(nil, binary.LittleEndian, &tally)
	return receipt{Payload: job.Payload{Data: data}}, err
}

func (r receipt) tally() (tally peptide.Tally, err error) {
	if _, err := binary.Decode(r.Data, binary.LittleEndian, &tally); err != nil {
		return tally, fmt.Errorf("a worker's receipt is malformed: %w", err)
	}
	return tally, nil
}

type (
	request = job.Request[task, receipt]
	record  = proteome.Record
)
