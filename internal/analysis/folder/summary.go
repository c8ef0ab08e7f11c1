package folder

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// formatVersion is the version of the folder's format.
const formatVersion = 1

// Summary is the content of summary.json.
type Summary struct {
	Version int `json:"version"`
	// Ident, Quant and Merged count rows after filtering.
	Ident      int `json:"ident"`
	Quant      int `json:"quant"`
	Merged     int `json:"merged"`
	Features   int `json:"features"`
	Transfers  int `json:"transfers"`
	Quantified int `json:"quantified"`
	// Enrichment is nil without a quant run.
	Enrichment *float64 `json:"enrichment"`

	PPM float64 `json:"ppm"`
	NSD float64 `json:"nsd"`
	// IMDiff is nil if mobility was not used.
	IMDiff *float64           `json:"imdiff"`
	Span   *float64           `json:"span"`
	Best   transfer.Criterion `json:"best"`
	Cells  int                `json:"cells"`
	// Sweep has the chosen value of each option that was swept.
	Sweep map[string]string `json:"sweep,omitempty"`
	// MaxQ is nil if matches were accepted by the window. FalseRate is then the estimate for that.
	MaxQ      *float64 `json:"max_q"`
	FalseRate *float64 `json:"false_transfer_rate"`
	// These are the thresholds of the fragment filters that were applied.
	MinCommon *int `json:"min_common"`
	MinDelta  *int `json:"min_delta"`

	RTModel        *loess.Stats    `json:"rt_model"`
	IntensityModel *loess.Stats    `json:"intensity_model"`
	Inputs         []sources.Input `json:"inputs"`
	Plugins        []plugin.Ref    `json:"plugins"`
	Warnings       []string        `json:"warnings"`
	Notes          []string        `json:"notes"`
	// Files has the SHA-256 of each table, and of the saved sources.
	Files map[string]string `json:"files"`
}

// Summarize returns a result in a few figures. Summary.Files is filled only when the folder is written.
func Summarize(r *analysis.Result) Summary {
	s := Summary{
		Version:    formatVersion,
		Ident:      len(r.Ident.Peptides),
		Quant:      len(r.Quant.Peptides),
		Merged:     len(r.Anchors),
		Features:   len(r.Features.Features),
		Transfers:  r.Performance.Transfers,
		Quantified: len(r.Matches) - r.Performance.Unquantified,
		Enrichment: finite(r.Performance.Enrichment),
		PPM:        r.Choice.PPM,
		NSD:        r.Choice.NSD,
		IMDiff:     finite(r.Choice.IMDiff),
		Span:       finite(r.Choice.Span),
		Best:       r.Settings.Best,
		Cells:      len(r.Search.Counts),
		Sweep:      r.Settings.Sweep.ByName(r.Choice.Point),
		MaxQ:       finite(float64(r.Settings.MaxQ)),
		Inputs:     r.Journal.Inputs,
		Plugins:    r.Settings.Plugins(),
		// These are never nil, so that JSON has an empty list.
		Warnings: append([]string{}, r.Journal.Warnings...),
		Notes:    append([]string{}, r.Journal.Notes...),
	}
	if r.Settings.MaxQ.IsOff() {
		s.FalseRate = finite(r.Choice.FalseRate)
	}
	if r.Fragments != nil {
		s.MinCommon = unlessOff(r.Fragments.Filters.MinCommon)
		s.MinDelta = unlessOff(r.Fragments.Filters.MinDelta)
	}
	if r.RT.Model != nil {
		s.RTModel = &r.RT.Stats
	}
	if r.Intensity.Model != nil {
		s.IntensityModel = &r.Intensity.Stats
	}
	return s
}

// finite returns nil for a number that JSON cannot hold.
func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

func unlessOff(threshold int) *int {
	if threshold == fragment.Off {
		return nil
	}
	return &threshold
}
