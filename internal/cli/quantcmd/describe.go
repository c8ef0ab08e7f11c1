package quantcmd

import (
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/pepfleet/pepfleet/internal/pipeline/quantify"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/summary"
)

func describePairings(pairings []quantify.Pairing) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(cells ...string) { _, _ = fmt.Fprintln(columns, strings.Join(cells, "\t")) } // A Builder cannot fail.
	line("run", "sample", "spectra or features", "identifications")
	for _, p := range pairings {
		identifications := "none"
		if p.Identifications != nil {
			identifications = report.Count(p.Rows) + " in " + strings.Join(p.Identifications, ", ")
		}
		line(p.Run, p.Sample, p.Signals, identifications)
	}
	_ = columns.Flush()
	return strings.TrimSuffix(text.String(), "\n")
}

func describeStudy(s *quantify.Summary, dir string, took time.Duration) string {
	lines := []string{fmt.Sprintf("%s in %s in %.2f s, written to %s",
		report.Counted(s.Proteins, "protein"), report.Counted(s.Samples, "sample"), took.Seconds(), dir)}
	add := func(label, format string, args ...any) {
		lines = append(lines, fmt.Sprintf("  %-10s %s", label+":", fmt.Sprintf(format, args...)))
	}
	share := func(values, cells int) string { return report.Percent(float64(values) / float64(max(1, cells))) }
	cells := s.Ions * len(s.Runs)
	add("proteins", "%s of the protein table is filled, with values from %s", share(s.ProteinValues, s.Proteins*s.Samples), s.Method)
	add("ions", "%s in %s; %s of the ion table is filled",
		report.Count(s.Ions), report.Counted(len(s.Runs), "run"), share(s.Identified+s.Transfers, cells))
	if s.MaxQ != nil {
		add("transfers", "%s at a q-value of at most %g; without them, %s would be filled",
			report.Count(s.Transfers), *s.MaxQ, share(s.Identified, cells))
	}
	const mostNotes = 10
	for _, note := range s.Notes[:min(len(s.Notes), mostNotes)] {
		add("note", "%s", note)
	}
	if more := len(s.Notes) - mostNotes; more > 0 {
		add("note", "%d more are in summary.json", more)
	}
	return strings.Join(lines, "\n")
}

// countStudy names the counts of a study for --summary and the log, as its summary.json does.
func countStudy(s *quantify.Summary) summary.Counts {
	return summary.Counts{
		"runs":           int64(len(s.Runs)),
		"runs_failed":    int64(len(s.Failed)),
		"samples":        int64(s.Samples),
		"proteins":       int64(s.Proteins),
		"protein_values": int64(s.ProteinValues),
		"peptides":       int64(s.Peptides),
		"ions":           int64(s.Ions),
		"identified":     int64(s.Identified),
		"transfers":      int64(s.Transfers),
	}
}
