package transfercmd

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/lists"
	pipeline "github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/report"
)

func describeTransfer(s folder.Summary, applied settings.Settings, dir string, took time.Duration) string {
	lines := []string{fmt.Sprintf("%s of %s in %.2f s, written to %s",
		report.Counted(s.Transfers, "transfer"), report.Counted(s.Ident, "peptide"), took.Seconds(), dir)}
	add := func(label, format string, args ...any) {
		lines = append(lines, fmt.Sprintf("  %-11s %s", label+":", fmt.Sprintf(format, args...)))
	}
	if s.Enrichment != nil {
		add("gain", "%+.1f%%, compared with the %s that the quant run identified itself", *s.Enrichment, report.Counted(s.Quant, "peptide"))
		add("anchors", "%s in both runs", report.Counted(s.Merged, "peptide"))
	}
	if s.MaxQ != nil {
		add("accepted", "by a q-value of at most %g", *s.MaxQ)
	} else {
		add("window", "%s", describeWindow(s))
	}
	if s.FalseRate != nil {
		add("chance", "about %.1f%% of the transfers may be chance matches; --max-q limits that", 100**s.FalseRate)
	}
	if applied.Fragments.SpectraFile != "" {
		add("fragments", "--min-common %s, --min-delta %s", orOff(s.MinCommon), orOff(s.MinDelta))
	}
	if !applied.Aligned {
		add("quantified", "%s, with --merged %s", report.Counted(s.Quantified, "peptide"), applied.AnchorSource)
	}
	for _, ref := range s.Plugins {
		add("plugin", "%s", ref)
	}
	for _, note := range s.Notes {
		add("note", "%s", note)
	}
	if !applied.UsesDatabase() {
		add("note", "no database was checked, so peptides of several proteins are kept")
	}
	return strings.Join(lines, "\n")
}

func describeWindow(s folder.Summary) string {
	window := fmt.Sprintf("%g ppm, %g sd, no ion mobility", s.PPM, s.NSD)
	if s.IMDiff != nil {
		window = fmt.Sprintf("%g ppm, %g sd, mobility %g", s.PPM, s.NSD, *s.IMDiff)
	}
	if s.Span != nil {
		window += fmt.Sprintf(", span %g", *s.Span)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Sweep)) {
		window += fmt.Sprintf(", %s=%s", name, s.Sweep[name])
	}
	if s.Cells > 1 {
		window += fmt.Sprintf(" (best of %s, by %s)", report.Counted(s.Cells, "cell"), s.Best)
	}
	return window
}

func orOff(threshold *int) string {
	if threshold == nil {
		return "off"
	}
	return fmt.Sprint(*threshold)
}

func describeStudy(s *pipeline.Summary, dir string, took time.Duration) string {
	runs := len(s.Runs) - len(s.Failed)
	share := func(values int) float64 { return 100 * float64(values) / float64(max(1, runs*s.Peptides)) }
	text := fmt.Sprintf("%s in %s in %.2f s, written to %s\n  complete: %.1f%% of the matrix is filled, and %.1f%% would be without the %s",
		report.Counted(s.Peptides, "peptide"), report.Counted(runs, "run"), took.Seconds(), dir,
		share(s.Values), share(s.Values-s.Transfers), report.Counted(s.Transfers, "transfer"))
	if kept := lists.Count(s.Runs, func(o pipeline.Outcome) bool { return o.Kept }); kept > 0 {
		text += fmt.Sprintf("\n  kept:     %s that an earlier command had finished", report.Counted(kept, "run"))
	}
	return strings.Join(append([]string{text}, s.Notes()...), "\n  note:     ")
}
