package qcplot

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/quality"
)

func TestThePageNamesTheWorstRunAndKeepsNamesAsText(t *testing.T) {
	good, poor := &quality.Run{Name: "good"}, &quality.Run{Name: "<script>poor"}
	r := &quality.Result{Runs: []*quality.Run{good, poor, {Name: "empty"}}}
	if got := Page(r, nil).Headline; got != "No peptide was found in the proteins" {
		t.Error(got)
	}
	r.Proteins = []quality.Protein{{Name: "P1", Peptides: 2, Residues: 20, Covered: 20}}
	good.Add(8, 0, 2)
	poor.Add(12, 1, 2)
	r.All.Add(8, 0, 2)
	r.All.Add(12, 1, 2)
	var page strings.Builder
	if err := Page(r, nil).Write(&page); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(page.String(), "most in &lt;script&gt;poor: 100") || strings.Contains(page.String(), "<script>poor") {
		t.Error("the worst run is not named, or not as text")
	}
}
