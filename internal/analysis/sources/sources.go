// Package sources reads the files of a transfer into lists that are the same whichever tool wrote the files.
//
// A message of this package may name a flag, because a study saves it, or gets it back from a worker, as text.
package sources

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Sources are all that an analysis takes from its files. They are what a folder saves, and an analysis does not change them.
// The JSON names in the types below are part of the folder's stored format.
type Sources struct {
	Ident, Quant *List
	Features     *FeatureList
}

// Kind says how far a list's peptides were filtered before pepfleet read them.
type Kind string

const (
	// Searched lists have decoys, from which p-values are computed.
	Searched Kind = "searched"
	// Screened lists are masters of searched lists, and have passed the peptide FDR.
	Screened Kind = "screened"
	// Filtered lists are taken as they are.
	Filtered Kind = "filtered"
)

// List is the identifications of one run, or of a master.
type List struct {
	Reading
	Kind Kind `json:"kind"`
	// Pooled says that the list was joined from runs other than the quant run, whose own identifications come first.
	Pooled bool `json:"pooled,omitempty"`
	// QuantRun is the master's name for the quant run, if that is one of its runs.
	QuantRun string `json:"quant_run,omitempty"`
	// Distinct counts the first row of each sequence in the file as it was read, by class.
	Distinct map[string]Hits `json:"distinct,omitempty"`

	// Rows include the decoys.
	Rows []*transfer.Peptide `json:"-"`
	// Unique has the sequences that are unique in the database. Digest says how that was digested, and is empty if it was not read.
	Unique unique.Set `json:"-"`
	Digest string     `json:"digest,omitempty"`
	// OutsideGroup has the names of the peptides that no run of the quant run's group identified.
	OutsideGroup map[string]bool  `json:"-"`
	Fragments    fragment.Spectra `json:"-"`
}

// Hits counts the peptides of a class.
type Hits struct {
	Targets int `json:"targets"`
	Decoys  int `json:"decoys"`
}

// FeatureList is the features of the quant run.
type FeatureList struct {
	Reading
	Features []transfer.Feature `json:"-"`
	// Ions has an entry for each feature of a Pep3D file.
	Ions []plgs.Ions `json:"-"`
	// Members has the ids of the charge states of each feature that was made of several.
	Members map[int64][]int64 `json:"-"`
	Spectra fragment.Spectra  `json:"-"`
}

// IsPLGS reports whether the features are those of a Pep3D file.
func (f *FeatureList) IsPLGS() bool { return f.Ions != nil }

// ByID returns a new map of the features.
func (f *FeatureList) ByID() map[int64]*transfer.Feature {
	features := make(map[int64]*transfer.Feature, len(f.Features))
	for i := range f.Features {
		features[f.Features[i].ID] = &f.Features[i]
	}
	return features
}

// IDAt returns the id of the feature with an index, or transfer.NoID for transfer.NoFeature.
func (f *FeatureList) IDAt(index int32) int64 {
	if index == transfer.NoFeature {
		return transfer.NoID
	}
	return f.Features[index].ID
}

// Reading records how a table was read.
type Reading struct {
	File   string  `json:"file"`
	Inputs []Input `json:"inputs"`
	// IDs has the feature ids that are text.
	IDs   runs.IDs        `json:"ids,omitempty"`
	Steps []transfer.Step `json:"steps"`
	// Notes say what was assumed or left out, as is usual for the format.
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Input is a file that was read.
type Input struct {
	Role   string `json:"role"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

const (
	stepRead      transfer.Stage = "read"
	stepUsable    transfer.Stage = "usable"
	stepIntensity transfer.Stage = "intensity_mismatch"
	stepMatchType transfer.Stage = "match_type"
	stepFunction  transfer.Stage = "function_1"
	stepEMRT      transfer.Stage = "one_row_per_emrt"
	stepCompound  transfer.Stage = "one_row_per_compound"
	stepMaster    transfer.Stage = "master"
)

// ReadingSteps lists the steps of reading in their order. A table has only those of its format.
func ReadingSteps() []transfer.Stage {
	return []transfer.Stage{stepRead, stepUsable, stepIntensity, stepMatchType, stepFunction, stepEMRT, stepCompound, stepMaster}
}

func (r *Reading) addStep(stage transfer.Stage, rule string, left int) {
	r.Steps = append(r.Steps, transfer.Step{Stage: stage, Rule: rule, Left: left})
}

func (r *Reading) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Reading) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// addReading adds the record of another file, or of another run of one that it has.
func (r *Reading) addReading(other Reading) {
	if !slices.Contains(r.Inputs, other.Inputs[0]) {
		r.Inputs = append(r.Inputs, other.Inputs[0])
		r.Warnings = append(r.Warnings, other.Warnings...)
		maps.Copy(r.IDs, other.IDs)
	}
	for _, note := range other.Notes {
		if !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
}

// recordDrops records how many rows a reader found, and which of them it left out.
func (r *Reading) recordDrops(format string, tally runs.Tally, usable int) {
	r.addStep(stepRead, "all rows", tally.Rows)
	if usable < tally.Rows {
		r.addStep(stepUsable, "not dropped ("+tally.Drops()+")", usable)
		r.notef("%s (%s): dropped %d of %d rows (%s)", r.File, format, tally.Rows-usable, tally.Rows, tally.Drops())
	}
}
