package analysis

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Sources are all that an analysis takes from its files, in terms that no
// vendor has. They are what is saved, and an analysis does not change them.
type Sources struct {
	Ident, Quant *List
	Features     *FeatureList
}

// Kind says how far a list's peptides were vetted before they came.
type Kind string

// The kinds.
const (
	// Searched lists have decoys, from which p-values are computed.
	Searched Kind = "searched"
	// Screened lists are masters of those, and have passed the peptide FDR.
	Screened Kind = "screened"
	// Filtered lists are taken as they are.
	Filtered Kind = "filtered"
)

// List is the identifications of one run, or of a master.
type List struct {
	Reading
	Kind Kind `json:"kind"`
	// Pooled lists are of the other runs in the quant run's own report.
	Pooled bool `json:"pooled,omitempty"`
	// QuantRun is the master's name for the quant run, if that is one of its runs.
	QuantRun string `json:"quant_run,omitempty"`
	// Distinct counts the first row of each sequence in the file as read, by class.
	Distinct map[string]hits `json:"distinct,omitempty"`

	// Rows include the decoys.
	Rows []*transfer.Peptide `json:"-"`
	// Unique has the sequences that are unique in the database, if Digest says how that was digested.
	Unique unique.Set `json:"-"`
	Digest string     `json:"digest,omitempty"`
	// Elsewhere has the names that no run of the quant run's group identified.
	Elsewhere map[string]bool  `json:"-"`
	Fragments fragment.Spectra `json:"-"`
}

// hits counts the peptides of a class.
type hits struct {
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

// Reading is the account of how a table was read.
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

// The steps of reading, in their order. A table has those of its format.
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

func readingSteps() []transfer.Stage {
	return []transfer.Stage{stepRead, stepUsable, stepIntensity, stepMatchType, stepFunction, stepEMRT, stepCompound, stepMaster}
}

func (r *Reading) step(stage transfer.Stage, rule string, left int) {
	r.Steps = append(r.Steps, transfer.Step{Stage: stage, Rule: rule, Left: left})
}

func (r *Reading) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Reading) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// account records what a reader left out.
func (r *Reading) account(format string, tally runs.Tally, usable int) {
	r.step(stepRead, "all rows", tally.Rows)
	if usable < tally.Rows {
		r.step(stepUsable, "not dropped ("+tally.Drops()+")", usable)
		r.notef("%s (%s): dropped %d of %d rows (%s)", r.File, format, tally.Rows-usable, tally.Rows, tally.Drops())
	}
}
