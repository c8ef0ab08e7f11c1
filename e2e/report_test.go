package e2e

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheReportWorksInABrowser(t *testing.T) {
	t.Parallel()
	const markup = "<img/src=x.png/onerror=console.error(1)><b>&amp;</b>"
	u, runs := newUser(t), exampleRuns()
	runs.Files["ident.csv"] = strings.ReplaceAll(runs.Files["ident.csv"], "SIM001", markup)
	runs.Save(t, u.dir)
	u.pepfleet(transfer + " -o out")
	text := checkPage(t, filepath.Join(u.dir, "out", "report.html"))
	summary := u.summary("out")
	for _, want := range []string{
		summary["transfers"] + " of " + summary["ident"] + " peptides transferred", markup,
		"Identification scores", "False discovery rate", "Mass accuracy", "Shift in retention time", "The retention-time model", "What the alignment leaves",
		"Ratio of intensities", "The intensity model", "Mass and retention time", "Mass and ion mobility", "The grid search", "The grid along ion mobility",
		"Candidates and overlap", "Matching, close up", "Targets and decoys", "Mass tolerance (ppm)",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the report does not show %q", want)
		}
	}
	if odd := regexp.MustCompile(`NaN|\bInf\b|%!|No data`).FindString(text); odd != "" {
		t.Errorf("the report shows %q", odd)
	}
}
