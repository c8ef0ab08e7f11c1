package study

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/job/analysis"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

const (
	// formatVersion is that of the study's folder.
	formatVersion = 1
	runsFile      = "run_summary.csv"
)

// Summary is the content of a study's summary.json.
type Summary struct {
	Version int `json:"version"`
	// Peptides counts the rows of the matrix, Values its cells that have one, and Transferred those that came by transfer.
	Peptides    int `json:"peptides"`
	Values      int `json:"values"`
	Transferred int `json:"transferred"`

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

func outcomeOf(summary []byte) (Outcome, error) {
	o := Outcome{Result: &Result{}}
	return o, json.Unmarshal(summary, o.Result)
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

// FileNames lists what a study puts beside the folders of its runs.
func FileNames() []string {
	return []string{matrix.ValuesFile, matrix.StatusFile, matrix.PeptidesFile, runsFile, analysis.SettingsFile, analysis.ReportFile, analysis.SummaryFile}
}

func (p *progress) write() (*Summary, error) {
	s := &Summary{Version: formatVersion, Peptides: p.matrix.Len(), Failed: []string{}, Runs: p.outcomes, Options: p.Settings.Options, Scorer: p.Settings.Scorer}
	var overview transferplot.Study
	for i, o := range p.outcomes {
		run := transferplot.StudyRun{Name: o.Name, Group: o.Group, Failure: o.Error}
		if r := o.Result; r == nil {
			s.Failed = append(s.Failed, o.Name)
		} else {
			run.Report, run.Anchors, run.Warnings = path.Join(o.Name, analysis.ReportFile), r.Merged, r.Warnings
			run.Window = transfer.Tolerance{PPM: r.PPM, NSD: r.NSD, IMDiff: r.imDiff(math.Inf(1))}
			run.Intensities, run.Transferred = p.matrix.Column(i)
		}
		for row, value := range run.Intensities {
			if !math.IsNaN(value) {
				s.Values++
			}
			if run.Transferred[row] {
				s.Transferred++
			}
		}
		overview.Runs = append(overview.Runs, run)
	}
	files := analysis.Files{
		matrix.ValuesFile: p.matrix.WriteValues, matrix.StatusFile: p.matrix.WriteStatuses, matrix.PeptidesFile: p.matrix.WritePeptides,
		runsFile: s.writeRuns, analysis.SettingsFile: s.Options.WriteConfig,
		analysis.SummaryFile: func(w io.Writer) error { return analysis.WriteJSON(w, s) },
		analysis.ReportFile:  func(w io.Writer) error { return overview.Page().Write(w) },
	}
	if p.Settings.NoReport {
		delete(files, analysis.ReportFile)
		_ = os.Remove(filepath.Join(p.Dir, analysis.ReportFile)) // an earlier study's
	}
	return s, output.WriteFolder(p.Dir, files, analysis.SummaryFile)
}

func (r *Result) imDiff(unused float64) float64 {
	if r.IMDiff == nil {
		return unused
	}
	return *r.IMDiff
}

// writeRuns has a row for each column of the matrix, which suits MSnbase's pData and QFeatures' colData.
func (s *Summary) writeRuns(w io.Writer) error {
	type r = *Result
	return table.WriteCSV(w, slices.Concat(
		[]table.Field[Outcome]{
			table.Text("run", func(o Outcome) string { return o.Name }),
			table.Text("group", func(o Outcome) string { return o.Group }),
		},
		table.Through([]table.Field[r]{
			table.Number("ident", func(r r) int { return r.Ident }),
			table.Number("quant", func(r r) int { return r.Quant }),
			table.Number("merged", func(r r) int { return r.Merged }),
			table.Number("transfers", func(r r) int { return r.Transfers }),
			table.Number("quantified", func(r r) int { return r.Quantified }),
			table.Number("ppm", func(r r) float64 { return r.PPM }),
			table.Number("nsd", func(r r) float64 { return r.NSD }),
			table.Number("imdiff", func(r r) float64 { return r.imDiff(math.NaN()) }),
			table.Number("warnings", func(r r) int { return len(r.Warnings) }),
		}, "", func(o Outcome) *Result { return o.Result }),
		[]table.Field[Outcome]{table.Text("error", func(o Outcome) string { return o.Error })},
	), slices.Values(s.Runs))
}
