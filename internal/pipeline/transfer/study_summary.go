package transfer

import (
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// Summary is the content of a study's summary.json.
type Summary struct {
	Version int `json:"version"`
	// Peptides counts the rows of the matrix, Values its cells that have one, and Transfers those that came by transfer.
	Peptides  int `json:"peptides"`
	Values    int `json:"values"`
	Transfers int `json:"transfers"`

	Failed    []string         `json:"failed"`
	Runs      []Outcome        `json:"runs"`
	Options   settings.Options `json:"options"`
	Scorer    *plugin.Ref      `json:"scorer,omitempty"`
	Sweep     sweep.Sweep      `json:"sweep,omitempty"`
	Objective *plugin.Ref      `json:"objective,omitempty"`

	// Unsaved says that no run succeeded, so that the folder's earlier study was left as it was.
	Unsaved bool `json:"-"`
}

// Outcome is how a run fared.
type Outcome struct {
	Run
	// Error is empty if there is a result.
	Error  string         `json:"error,omitempty"`
	Result *study.Figures `json:"result,omitempty"`
	// Kept says that an earlier command had made the result. It is not stored, so that a resumed study has the same bytes.
	Kept bool `json:"-"`
	// Cause is Error as a value. It is not saved.
	Cause error `json:"-"`
}

// Warnings returns each warning once, after the names of the runs that have it.
func (s *Summary) Warnings() (warnings []string) {
	runsOf := map[string][]string{}
	for _, o := range s.succeeded() {
		for _, warning := range o.Result.Warnings {
			if runsOf[warning] == nil {
				warnings = append(warnings, warning)
			}
			runsOf[warning] = append(runsOf[warning], o.Name)
		}
	}
	for i, warning := range warnings {
		if len(runsOf[warning]) == len(s.Runs) {
			warnings[i] = "every run: " + warning
		} else {
			warnings[i] = strings.Join(runsOf[warning], ", ") + ": " + warning
		}
	}
	return warnings
}

// Notes returns those that every run with a result has, such as on the rows dropped from the report.
func (s *Summary) Notes() (notes []string) {
	for i, o := range s.succeeded() {
		if i == 0 {
			notes = slices.Clone(o.Result.Notes)
		}
		notes = slices.DeleteFunc(notes, func(note string) bool { return !slices.Contains(o.Result.Notes, note) })
	}
	return notes
}

func (s *Summary) succeeded() []Outcome {
	return slices.DeleteFunc(slices.Clone(s.Runs), func(o Outcome) bool { return o.Result == nil })
}
