package quantify

import (
	"math"
	"strconv"
	"testing"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/job/proteins"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func settingsFor(files ...string) Settings {
	s := Defaults()
	s.Files = files
	entry, _ := enzyme.NewRegistry(nil).Find("trypsin/p")
	s.Enzyme = entry.Enzyme
	return s
}

func toolsFor(t *testing.T, s Settings) Tools {
	lent := job.Tools{Storage: storage.Roots(s.Files)}
	fleet := jobtest.Fleet(t, 2, features.Kind(lent), proteins.Kind(lent))
	return Tools{Fleet: fleet, TmpDir: t.TempDir(), Paired: func([]Pairing) {}, Warn: func(string) {}}
}

// quantified returns the summary of a study, and its folder.
func quantified(t *testing.T, s Settings) (*Summary, string) {
	t.Helper()
	dir := t.TempDir()
	summary, err := Run(t.Context(), s, dir, toolsFor(t, s))
	must(t, err)
	return summary, dir
}

// number is missing for a cell that holds none.
func number(cell string) float64 {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}
