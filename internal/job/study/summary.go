package study

import (
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Summary is the content of a study's summary.json.
type Summary struct {
	Version int `json:"version"`
	// Peptides counts the rows of the matrix, Values its cells that have one, and Transfers those that came by transfer.
	Peptides  int `json:"peptides"`
	Values    int `json:"values"`
	Transfers int `json:"transfers"`

	Failed  []string         `json:"failed"`
	Runs    []Outcome        `json:"runs"`
	Options analysis.Options `json:"options"`
	Scorer  *plugin.Ref      `json:"scorer,omitempty"`
}

// Outcome is how a run fared.
type Outcome struct {
	Run
	// Error is empty if there is a result.
	Error  string  `json:"error,omitempty"`
	Result *Result `json:"result,omitempty"`
}

// Result is the part of a run's own summary that the study repeats.
type Result struct {
	Ident      int      `json:"ident"`
	Quant      int      `json:"quant"`
	Merged     int      `json:"merged"`
	Transfers  int      `json:"transfers"`
	Quantified int      `json:"quantified"`
	PPM        float64  `json:"ppm"`
	NSD        float64  `json:"nsd"`
	IMDiff     *float64 `json:"imdiff"`
	Warnings   []string `json:"warnings"`
	Notes      []string `json:"notes"`
}

// Warnings has each one once, after the names of the runs that have it.
func (s *Summary) Warnings() (warnings []string) {
	runs := map[string][]string{}
	for _, o := range s.Runs {
		for i := 0; o.Result != nil && i < len(o.Result.Warnings); i++ {
			warning := o.Result.Warnings[i]
			if runs[warning] = append(runs[warning], o.Name); len(runs[warning]) == 1 {
				warnings = append(warnings, warning)
			}
		}
	}
	for i, warning := range warnings {
		if warnings[i] = strings.Join(runs[warning], ", ") + ": " + warning; len(runs[warning]) == len(s.Runs) {
			warnings[i] = "every run: " + warning
		}
	}
	return warnings
}

// Notes are those that every run with a result has, such as on the rows dropped from the report.
func (s *Summary) Notes() (notes []string) {
	results := slices.DeleteFunc(slices.Clone(s.Runs), func(o Outcome) bool { return o.Result == nil })
	for i, o := range results {
		if i == 0 {
			notes = slices.Clone(o.Result.Notes)
		}
		notes = slices.DeleteFunc(notes, func(note string) bool { return !slices.Contains(o.Result.Notes, note) })
	}
	return notes
}

// Open reads the summary of a saved study.
func Open(dir string) (Summary, error) {
	s, err := analysis.ReadVersioned[Summary](dir, formatVersion)
	for i := 0; i < len(s.Runs) && err == nil; i++ {
		err = checkName(s.Runs[i].Name)
	}
	return s, err
}

func (r *Result) imDiff(unused float64) float64 {
	if r.IMDiff == nil {
		return unused
	}
	return *r.IMDiff
}
