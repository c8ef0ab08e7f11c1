package e2e

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestTheReportWorksInABrowser(t *testing.T) {
	t.Parallel()
	const markup = "<img/src=x.png/onerror=console.error(1)><b>&amp;</b>"
	u, runs := newUser(t), exampleRuns()
	runs.Files["ident.csv"] = strings.ReplaceAll(runs.Files["ident.csv"], "SIM001", markup)
	runs.Save(t, u.dir)
	u.pepfleet(transfer + " -o out")
	summary := u.summary("out")
	u.reportShows("out",
		summary["transfers"]+" of "+summary["ident"]+" peptides transferred", markup,
		"Identification scores", "False discovery rate", "Mass accuracy",
		"Shift in retention time", "The retention-time model", "What the alignment leaves",
		"Ratio of intensities", "The intensity model", "Mass and retention time",
		"Mass and ion mobility", "The grid search", "The grid along ion mobility",
		"Candidates and overlap", "Matching, close up", "Targets and decoys", "Mass tolerance (ppm)")
}

func TestTheReportShowsWarningsAndFragments(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u, args := newUser(t), []string{"transfer", "-o", "out", "--min-intensity", "70", "--min-common", "2", "--grid-ppm", "2,4"}
	for flag, file := range map[string]string{
		"--ident": "ident_final_peptide.csv", "--quant": "quant_final_peptide.csv", "--features": "quant_Pep3DAMRT.csv",
		"--fragments": "ident_final_fragment.csv", "--spectra": "quant_Pep3D_Spectrum.xml",
	} {
		args = append(args, flag, testkit.Shared(t, "data/plgs/simulated/"+file+".gz"))
	}
	u.run("pepfleet", args...)
	u.reportShows("out", "Warning: the best cell lies on the grid's edge", "Threshold 70",
		"Anchors with one candidate", "Ident fragment in common", "Fragment mismatch")
	svg := u.run("pepfleet", "plot", "out", "fragment-performance", "--all-peptides", "-o", "-")
	if !strings.Contains(svg, "All candidates of all peptides") {
		t.Error("there is no line for all peptides")
	}
}

func TestAStudysOverviewWorksInABrowser(t *testing.T) {
	t.Parallel()
	u, runs := newUser(t), exampleRuns()
	runs.Files["runs.csv"] = "run,quant,features,group\nfirst #1,quant.csv,features.csv,<b>liver</b>\nsecond,quant.csv,features.csv,lung\n"
	runs.Save(t, u.dir)
	u.pepfleet("transfer --ident ident.csv --runs runs.csv -o study")
	u.reportShows("study", "2 of 2", "<b>liver</b>", "Where each run's values come from", "After transfer", "Intensities in each run")
	if !strings.Contains(testkit.Read(t, filepath.Join(u.dir, "study", "report.html")), `href="./first%20%231/report.html"`) {
		t.Error("the run has no link")
	}
	if u.run("pepfleet", "report", "study/first #1", "-o", "-") !=
		testkit.Read(t, filepath.Join(u.dir, "study", "first #1", "report.html")) {
		t.Error("the run's report is not drawn the same again")
	}
}

func (u *user) reportShows(dir string, texts ...string) {
	u.Helper()
	page := checkPage(u.T, filepath.Join(u.dir, dir, "report.html"))
	for _, text := range texts {
		if !strings.Contains(page, text) {
			u.Errorf("the report does not show %q", text)
		}
	}
	if odd := regexp.MustCompile(`NaN|\bInf\b|%!|No data`).FindString(page); odd != "" {
		u.Errorf("the report shows %q", odd)
	}
}
