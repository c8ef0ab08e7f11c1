package quantify

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/simulate"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// smallStudy writes four simulated runs, which are as crowded as the usual ones but shorter.
func smallStudy(t *testing.T) (*simulate.Study, Settings) {
	design := simulate.Usual()
	design.Replicates = 2
	design.Proteins = 100
	design.Minutes = 4
	design.MS2Spectra = 0
	study := simulate.New(design)
	dir := t.TempDir()
	spectra, err := study.WriteFolder(dir)
	must(t, err)
	s := settingsFor(append(spectra, filepath.Join(dir, simulate.IdentificationsFile))...)
	s.Design = filepath.Join(dir, simulate.DesignFile)
	s.Fasta = []string{filepath.Join(dir, simulate.FASTAFile)}
	return study, s
}

func TestSimulatedSpectraGiveTheirTruth(t *testing.T) {
	t.Parallel()
	study, s := smallStudy(t)
	_, dir := quantified(t, s)
	graded, err := study.GradeTransfers(dir, 0.01)
	must(t, err)
	ratioError, err := study.RatioError(dir)
	must(t, err)
	if g := graded[0]; float64(g.Filled) < 0.85*float64(g.Gaps) || float64(g.Wrong) > 0.015*float64(g.Accepted) || !(ratioError < 0.15) {
		t.Errorf("got %+v, and an error of the ratios of %.3f", g, ratioError)
	}
	if !strings.Contains(testkit.Read(t, dir+"/report.html"), "Traces") {
		t.Error("the report has no traces")
	}
}

func TestTheSameCommandResumesAndReadsOnlyWhatChanged(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	study, s := smallStudy(t)
	_, undisturbed := quantified(t, s)
	tools := toolsFor(t, s)
	fleet := tools.Fleet
	var tasks []int64
	stopAt := "extraction"
	tools.Fleet = func(ctx context.Context, work dispatcher.Job) error {
		if work.Name == stopAt {
			return errors.New("interrupted")
		}
		if work.Kind == "features" {
			tasks = append(tasks, work.Total)
		}
		return fleet(ctx, work)
	}
	dir := t.TempDir()
	if _, err := Run(t.Context(), s, dir, tools); err == nil {
		t.Fatal("the first command was not interrupted")
	}
	stopAt = ""
	for range 2 {
		_, err := Run(t.Context(), s, dir, tools)
		must(t, err)
		for _, name := range FileNames() {
			if testkit.Read(t, filepath.Join(dir, name)) != testkit.Read(t, filepath.Join(undisturbed, name)) {
				t.Errorf("%s differs", name)
			}
		}
	}
	if !slices.Equal(tasks, []int64{4, 4}) {
		t.Errorf("the jobs read %v runs, want 4 for the features and 4 for the extraction", tasks)
	}

	// A run that is cut short costs only itself, and one with the spectra of another sample is recognised.
	tasks = nil
	must(t, os.Truncate(s.Files[0], 100_000))
	other := study.Design
	other.Seed++
	must(t, simulate.New(other).SaveMzML(s.Files[1], 1))
	summary, err := Run(t.Context(), s, dir, tools)
	must(t, err)
	if !slices.Equal(summary.Failed, []string{"a1", "a2"}) || !strings.Contains(summary.Runs[1].Error, "from another run") ||
		summary.Transfers == 0 || !slices.Equal(tasks, []int64{2, 2}) {
		t.Errorf("the jobs read %v runs, and gave %+v", tasks, summary.Runs)
	}
}

func TestAnotherFileOfTheSameRunIsReadAgain(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	study, s := smallStudy(t)
	_, dir := quantified(t, s)

	// The first file stays as it is, and one of the same name in another folder takes its place in the command.
	other := study.Design
	other.Seed++
	s.Files[0] = filepath.Join(t.TempDir(), filepath.Base(s.Files[0]))
	must(t, simulate.New(other).SaveMzML(s.Files[0], 0))
	summary, err := Run(t.Context(), s, dir, toolsFor(t, s))
	must(t, err)
	if !strings.Contains(summary.Runs[0].Error, "from another run") {
		t.Errorf("the run has the values of the earlier file: %+v", summary.Runs[0])
	}
}
