package quantify

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/design"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/quantplot"
)

// These are the files of the folder.
const (
	ionsFile     = "ions.tsv"
	peptidesFile = "peptides.tsv"
	proteinsFile = "proteins.tsv"
	msstatsFile  = "msstats.csv"
	settingsFile = "settings.yaml"
	reportFile   = "report.html"
	summaryFile  = "summary.json"
)

const (
	// folderVersion is the version of the folder's format, and folderKind tells its summary from a transfer's.
	folderVersion = 1
	folderKind    = "quantify"
)

func layout() outdir.Layout {
	header := func(columns string) outdir.Recognizer {
		return outdir.BeginsWith(strings.ReplaceAll(columns, " ", "\t"))
	}
	return outdir.Layout{Marker: summaryFile, Files: map[string]outdir.Recognizer{
		ionsFile:     header(ionColumns),
		peptidesFile: header(peptideColumns + " "),
		proteinsFile: header(proteinColumns),
		msstatsFile:  outdir.BeginsWith(msstatsColumns),
		settingsFile: outdir.BeginsWith(settings.ConfigOpening(folderKind)),
		reportFile:   outdir.BeginsWith(report.PageOpening),
		summaryFile:  isSummary,
	}}
}

// FileNames lists the files that a study is saved in.
func FileNames() []string { return layout().Names() }

func isSummary(path string) bool {
	var head struct {
		Version int
		Kind    string
	}
	data, err := os.ReadFile(path)
	return err == nil && json.Unmarshal(data, &head) == nil && head.Kind == folderKind && head.Version == folderVersion
}

func filesOf(s Settings, r *result, checks quantplot.Checks, summary *Summary) output.Files {
	return output.Files{
		ionsFile:     r.writeIons,
		peptidesFile: r.writePeptides,
		proteinsFile: r.writeProteins,
		msstatsFile:  r.writeMSstats,
		settingsFile: func(w io.Writer) error { return settings.Options(s.Given).WriteConfig(w, folderKind, "") },
		reportFile:   func(w io.Writer) error { return r.plotted(checks, summary).Page().Write(w) },
		summaryFile:  func(w io.Writer) error { return output.WriteJSON(w, summary) },
	}
}

// Summary is the content of summary.json.
type Summary struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
	// These count the rows and the columns of the tables.
	Ions     int `json:"ions"`
	Peptides int `json:"peptides"`
	Proteins int `json:"proteins"`
	Samples  int `json:"samples"`
	// Identified and Transfers count the values of ions in runs, and ProteinValues those of proteins in samples.
	Identified    int `json:"identified"`
	Transfers     int `json:"transfers"`
	ProteinValues int `json:"protein_values"`

	// MaxQ is nil if no transfer was tried, or there was no limit. Weights are those that the score has learnt,
	// and DecoyWeight is how many false transfers each match of a decoy stands for.
	MaxQ          *float64               `json:"max_q"`
	Weights       map[string]float64     `json:"score_weights,omitempty"`
	DecoyWeight   float64                `json:"decoy_weight,omitempty"`
	Normalisation quantity.Normalisation `json:"normalize"`
	Method        quantity.Method        `json:"method"`

	Failed   []string            `json:"failed"`
	Runs     []RunSummary        `json:"runs"`
	Inputs   []Input             `json:"inputs"`
	Options  map[string][]string `json:"options"`
	Warnings []string            `json:"warnings"`
	Notes    []string            `json:"notes"`
}

// RunSummary is how one run fared.
type RunSummary struct {
	design.Run
	Identified int `json:"identified"`
	Transfers  int `json:"transfers"`
	// Anchors counts the ions that its times were aligned by. Borrowed says that those were matched by mass alone.
	Anchors  int  `json:"anchors"`
	Borrowed bool `json:"borrowed_time_model,omitempty"`
	// Shift is what normalising added to its log2 intensities.
	Shift *float64 `json:"log2_shift"`
	// Declined says why it has no transfers, and Error why it has no values at all.
	Declined string `json:"no_transfers,omitempty"`
	Error    string `json:"error,omitempty"`
	// Cause is Error as a value. It is not saved.
	Cause error `json:"-"`
}

func summarise(s Settings, r *result, log *journal) *Summary {
	summary := &Summary{
		Version: folderVersion, Kind: folderKind, Ions: len(r.ions), Proteins: len(r.proteins), Samples: len(r.samples),
		Normalisation: s.Normalisation, Method: s.Method, Inputs: r.inputs, Options: s.Given,
		// These are never nil, so that JSON has an empty list.
		Failed: []string{}, Warnings: append([]string{}, log.warnings...), Notes: append([]string{}, log.notes...),
	}
	if r.transfers != nil {
		summary.MaxQ = finite(float64(s.MaxQ))
		summary.DecoyWeight = r.transfers.decoyWeight
		summary.Weights = r.transfers.weights.ByName()
	}
	for i := range r.ions {
		if r.endsPeptide(i) {
			summary.Peptides++
		}
	}
	for _, p := range r.proteins {
		summary.ProteinValues += len(p.Values) - lists.Count(p.Values, math.IsNaN)
	}
	for i, run := range r.runs {
		own := RunSummary{
			Run: run.Run, Identified: run.count(identified), Transfers: run.count(transferred), Anchors: run.alignment.Anchors,
			Borrowed: run.borrowed, Shift: finite(r.shifts[i]), Declined: textOf(run.declined), Error: textOf(run.failure),
			Cause: run.failure,
		}
		summary.Runs = append(summary.Runs, own)
		summary.Identified += own.Identified
		summary.Transfers += own.Transfers
		if run.failure != nil {
			summary.Failed = append(summary.Failed, run.Name)
		}
	}
	return summary
}

// finite returns nil for a number that JSON cannot hold.
func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

func textOf(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
