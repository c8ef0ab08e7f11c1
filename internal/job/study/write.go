package study

import (
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

const (
	// formatVersion is that of the study's folder.
	formatVersion = 1
	runsFile      = "run_summary.csv"
)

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
				s.Transfers++
			}
		}
		overview.Runs = append(overview.Runs, run)
	}
	files := analysis.Files{
		matrix.ValuesFile: p.matrix.WriteValues, matrix.StatusFile: p.matrix.WriteStatuses, matrix.PeptidesFile: p.matrix.WritePeptides,
		runsFile: s.writeRuns, analysis.SettingsFile: s.Options.WriteConfig,
		analysis.SummaryFile: func(w io.Writer) error { return output.WriteJSON(w, s) },
		analysis.ReportFile:  func(w io.Writer) error { return overview.Page().Write(w) },
	}
	if p.Settings.NoReport {
		delete(files, analysis.ReportFile)
		_ = os.Remove(filepath.Join(p.Dir, analysis.ReportFile)) // an earlier study's
	}
	return s, output.WriteFolder(p.Dir, files, analysis.SummaryFile)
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
