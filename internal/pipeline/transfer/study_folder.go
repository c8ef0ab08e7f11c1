package transfer

import (
	"io"
	"math"
	"path"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

const (
	// studyVersion is the version of the format of a study's folder.
	studyVersion   = 1
	runSummaryFile = "run_summary.csv"
)

// studyLayout describes what a study puts beside the folders of its runs.
func studyLayout(s settings.Settings) outdir.Layout {
	layout := folder.SharedLayout(s)
	layout.Files[matrix.PeptidesFile] = outdir.BeginsWith(matrix.PeptidesOpening)
	layout.Files[runSummaryFile] = outdir.BeginsWith("run,group,ident,quant,merged,transfers,")
	return layout
}

// StudyFileNames lists the files that a study puts beside the folders of its runs.
func StudyFileNames() []string { return studyLayout(settings.Settings{}).Names() }

// summarizeStudy returns the summary of all runs, and the files that sum them up.
func summarizeStudy(s settings.Settings, outcomes []Outcome, quantities *matrix.Matrix) (*Summary, output.Files) {
	summary := &Summary{
		Version: studyVersion, Peptides: quantities.Len(), Failed: []string{}, Runs: outcomes, Options: s.Given, Scorer: s.Scorer,
		Sweep: s.Sweep, Objective: s.Objective,
	}
	var overview transferplot.Study
	for i, o := range outcomes {
		run := plottedRun(o, quantities, i)
		overview.Runs = append(overview.Runs, run)
		if o.Result == nil {
			summary.Failed = append(summary.Failed, o.Name)
		}
		summary.Values += lists.Count(run.Intensities, func(value float64) bool { return !math.IsNaN(value) })
		summary.Transfers += lists.Count(run.Transferred, func(transferred bool) bool { return transferred })
	}
	files := output.Files{
		matrix.ValuesFile:   quantities.WriteValues,
		matrix.StatusFile:   quantities.WriteStatuses,
		matrix.PeptidesFile: quantities.WritePeptides,
		runSummaryFile:      func(w io.Writer) error { return writeRunSummary(w, outcomes) },
		folder.SettingsFile: func(w io.Writer) error { return s.Given.WriteConfig(w, "transfer", "") },
		folder.SummaryFile:  func(w io.Writer) error { return output.WriteJSON(w, summary) },
		folder.ReportFile:   func(w io.Writer) error { return overview.Page().Write(w) },
	}
	if s.NoReport {
		delete(files, folder.ReportFile)
	}
	return summary, files
}

// plottedRun returns what the study's report shows of the run in a column of the matrix.
func plottedRun(o Outcome, quantities *matrix.Matrix, column int) transferplot.StudyRun {
	if o.Result == nil {
		return transferplot.StudyRun{Name: o.Name, Group: o.Group, Failure: o.Error}
	}
	intensities, transferred := quantities.Column(column)
	return transferplot.StudyRun{
		Name:        o.Name,
		Group:       o.Group,
		Report:      path.Join(o.Name, folder.ReportFile),
		Anchors:     o.Result.Merged,
		Window:      transfer.Tolerance{PPM: o.Result.PPM, NSD: o.Result.NSD, IMDiff: valueOr(o.Result.IMDiff, math.Inf(1))},
		Warnings:    o.Result.Warnings,
		Intensities: intensities,
		Transferred: transferred,
	}
}

func valueOr(x *float64, otherwise float64) float64 {
	if x == nil {
		return otherwise
	}
	return *x
}

// writeRunSummary writes a row for each column of the matrix, which suits MSnbase's pData and QFeatures' colData.
func writeRunSummary(w io.Writer, outcomes []Outcome) error {
	return table.WriteCSV(w, slices.Concat(
		[]table.Field[Outcome]{
			table.Text("run", func(o Outcome) string { return o.Name }),
			table.Text("group", func(o Outcome) string { return o.Group }),
		},
		table.Through([]table.Field[*study.Figures]{
			table.Number("ident", func(f *study.Figures) int { return f.Ident }),
			table.Number("quant", func(f *study.Figures) int { return f.Quant }),
			table.Number("merged", func(f *study.Figures) int { return f.Merged }),
			table.Number("transfers", func(f *study.Figures) int { return f.Transfers }),
			table.Number("quantified", func(f *study.Figures) int { return f.Quantified }),
			table.Number("ppm", func(f *study.Figures) float64 { return f.PPM }),
			table.Number("nsd", func(f *study.Figures) float64 { return f.NSD }),
			table.Number("imdiff", func(f *study.Figures) float64 { return valueOr(f.IMDiff, math.NaN()) }),
			table.Number("warnings", func(f *study.Figures) int { return len(f.Warnings) }),
		}, "", func(o Outcome) *study.Figures { return o.Result }),
		[]table.Field[Outcome]{table.Text("error", func(o Outcome) string { return o.Error })},
	), slices.Values(outcomes))
}
