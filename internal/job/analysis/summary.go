package analysis

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// formatVersion is that of the output folder.
const formatVersion = 1

// Summary is the content of summary.json.
type Summary struct {
	Version int `json:"version"`
	// Ident, Quant and Merged count rows after filtering.
	Ident      int     `json:"ident"`
	Quant      int     `json:"quant"`
	Merged     int     `json:"merged"`
	Features   int     `json:"features"`
	Transfers  int     `json:"transfers"`
	Quantified int     `json:"quantified"`
	Enrichment float64 `json:"enrichment"`

	PPM float64 `json:"ppm"`
	NSD float64 `json:"nsd"`
	// IMDiff is nil if mobility was not used.
	IMDiff *float64           `json:"imdiff"`
	Span   float64            `json:"span"`
	Best   transfer.Criterion `json:"best"`
	Cells  int                `json:"cells"`

	RTModel        loess.Stats  `json:"rt_model"`
	IntensityModel *loess.Stats `json:"intensity_model"`
	Inputs         []input      `json:"inputs"`
	Plugins        []plugin.Ref `json:"plugins"`
	Warnings       []string     `json:"warnings"`
}

// Summary returns the result in a few figures.
func (a *Analysis) Summary() Summary {
	s := Summary{
		Version: formatVersion, Ident: len(a.ident.peptides), Quant: len(a.quant.peptides), Merged: len(a.anchors), Features: len(a.features),
		Transfers: a.performance.Transfers, Quantified: len(a.matches) - a.performance.Unquantified, Enrichment: a.performance.Enrichment,
		PPM: a.choice.PPM, NSD: a.choice.NSD, Span: a.choice.Span, Best: a.Best, Cells: len(a.search.Counts),
		RTModel: a.rt.Stats, Inputs: a.inputs, Plugins: a.Plugins(), Warnings: append([]string{}, a.warnings...),
	}
	if !math.IsInf(a.choice.IMDiff, 1) {
		s.IMDiff = &a.choice.IMDiff
	}
	if a.intensity.Model != nil {
		s.IntensityModel = &a.intensity.Stats
	}
	return s
}

func (a *Analysis) writeSummary(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(a.Summary())
}

func (a *Analysis) writeLog(w io.Writer) error {
	s := &a.search
	_, err := fmt.Fprintf(w, "%s\ngrid axes: ppm %v, nsd %v, imdiff %v, span %v; seed %d\n", strings.Join(a.lines, "\n"), s.PPM, s.NSD, s.IMDiff, s.Spans, a.Seed)
	return err
}
