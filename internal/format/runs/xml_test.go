package runs

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// The 53 were counted apart from pepfleet, from the file's expectation values and the prefixes of its proteins.
func TestAnUnfilteredPepXMLGetsQValues(t *testing.T) {
	search := testkit.Read(t, testkit.Shared(t, "data/mzml/bsa/BSA1.comet.pep.xml.gz"))
	report, err := readText(search, Options{MaxQ: 0.01}, ReadReport)
	if err != nil {
		t.Fatal(err)
	}
	notes := strings.Join(report.Notes, "\n")
	if kept := len(report.Runs[0].Peptides()); kept != 53 || !strings.Contains(notes, "target-decoy") {
		t.Errorf("kept %d matches, want 53; the notes are %q", kept, notes)
	}
}
