package enzyme

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

var update = flag.Bool("update", false, "write docs/reference/enzyme-tables.md")

func tables() string {
	sources := map[string]string{
		PSIMS: "The cleavage agents of the HUPO PSI-MS vocabulary, and `arg-c/p`. " +
			"X is never a site, though OpenMS Digestor cuts after it.",
		ExPASy:          "ExPASy PeptideCutter's rules as cleaver 1.41.2 has them, with thermolysin from pyteomics 5.0.",
		RPG:             "The enzymes of Rapid Peptides Generator 2.0.2.",
		OrgMassSpecR:    "The enzymes of OrgMassSpecR 0.5-3.",
		InSilicoSpectro: "The enzymes of InSilicoSpectro 1.3.24. There, Trypsin/P also cuts before P, and DoNotCleave cuts everywhere.",
	}
	page := "# Enzyme tables\n\n<!-- Generated from the code; see architecture.md. -->\n\n" +
		"Residues around a cut are ... P2 P1 | P1' P2' ... See [Enzymes](../how-to/enzymes.md) for how names are looked up.\n"
	catalogue := ""
	for _, e := range NewRegistry(nil) {
		if e.Catalogue != catalogue {
			catalogue = e.Catalogue
			page += fmt.Sprintf("\n## %s\n\n%s\n\n| Name | Cuts |\n|---|---|\n", catalogue, sources[catalogue])
		}
		cuts := e.Describe()
		if e.EndMod != "" {
			cuts = append(cuts, "Adds `"+e.EndMod+"`")
		}
		names := append([]string{e.Name}, e.OtherNames()...)
		page += fmt.Sprintf("| `%s` | %s |\n", strings.Join(names, "`, `"), strings.Join(cuts, "<br>"))
	}
	return page
}

func TestTablesAreCurrent(t *testing.T) {
	path := filepath.Join(testkit.Root(t), "docs", "reference", "enzyme-tables.md")
	if *update {
		if err := os.WriteFile(path, []byte(tables()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if testkit.Read(t, path) != tables() {
		t.Errorf("%s is out of date; run this test with -update", path)
	}
}
