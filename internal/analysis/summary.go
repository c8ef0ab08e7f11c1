package analysis

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// formatVersion is that of the output folder.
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
	// MaxQ is nil if matches were accepted by the window. FalseRate is then the estimate for that.
	MaxQ      *float64 `json:"max_q"`
	FalseRate *float64 `json:"false_transfer_rate"`
	// These are the thresholds of the fragment filters that were applied.
	MinCommon *int `json:"min_common"`
	MinDelta  *int `json:"min_delta"`

	RTModel        *loess.Stats `json:"rt_model"`
	IntensityModel *loess.Stats `json:"intensity_model"`
	Inputs         []Input      `json:"inputs"`
	Plugins        []plugin.Ref `json:"plugins"`
	Warnings       []string     `json:"warnings"`
	Notes          []string     `json:"notes"`
	// Files has the SHA-256 of each table, and of the saved sources.
	Files map[string]string `json:"files"`
}

// Summary returns the result in a few figures.
func (a *Analysis) Summary() Summary {
	s := Summary{
		Version: formatVersion, Ident: len(a.ident.peptides), Quant: len(a.quant.peptides), Merged: len(a.anchors), Features: len(a.features),
		Transfers: a.performance.Transfers, Quantified: len(a.matches) - a.performance.Unquantified, Enrichment: finite(a.performance.Enrichment),
		PPM: a.choice.PPM, NSD: a.choice.NSD, IMDiff: finite(a.choice.IMDiff), Span: finite(a.choice.Span), Best: a.Best, Cells: len(a.search.Counts),
		MaxQ: finite(float64(a.MaxQ)), Inputs: a.inputs, Plugins: a.Plugins(), Warnings: append([]string{}, a.warnings...), Notes: append([]string{}, a.notes...),
	}
	if a.MaxQ.IsOff() {
		s.FalseRate = finite(a.choice.FalseRate)
	}
	if f := a.fragments; f != nil {
		s.MinCommon, s.MinDelta = applied(f.filters.MinCommon), applied(f.filters.MinDelta)
	}
	if a.rt.Model != nil {
		s.RTModel = &a.rt.Stats
	}
	if a.intensity.Model != nil {
		s.IntensityModel = &a.intensity.Stats
	}
	return s
}

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

func applied(threshold int) *int {
	if threshold == fragment.Off {
		return nil
	}
	return &threshold
}

func (a *Analysis) writeLog(w io.Writer) error {
	s := &a.search
	_, err := fmt.Fprintf(w, "%s\ngrid axes: ppm %v, nsd %v, imdiff %v, span %v; seed %d\n", strings.Join(a.lines, "\n"), s.PPM, s.NSD, s.IMDiff, s.Spans, a.Seed)
	return err
}
