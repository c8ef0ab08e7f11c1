package knownmods

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

const header = "protein;position;modification\n"

func read(t *testing.T, content string) (map[string][]chem.Known, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mods.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read([]string{path}, chem.NewCatalog())
}

func TestRows(t *testing.T) {
	for _, c := range []struct {
		row      string
		slot     int32
		mass     string
		variable bool
	}{
		{"P1;4;Phospho", 4, "79.966", false},
		{"P1;1,200;Phospho", 1200, "79.966", false},
		{"P1;N-Term;(*)Acetyl", 0, "42.011", true},
		{"P1;c-term;-0.984", chem.LastSlot, "-0.984", false},
		{"P1;2;UNIMOD:35", 2, "15.995", false},
		// A spreadsheet drops the plus, changes the point, or adds an apostrophe.
		{"P1;2;79.97", 2, "79.970", false},
		{"P1;2;79,97", 2, "79.970", false},
		{"P1;2;'+79.97", 2, "79.970", false},
	} {
		all, err := read(t, header+c.row)
		if err != nil || len(all["P1"]) != 1 {
			t.Errorf("%s: got %v, %v", c.row, all, err)
			continue
		}
		got := all["P1"][0]
		if mass := fmt.Sprintf("%.3f", float64(got.Mod.Mono)/1e9); got.Slot != c.slot || mass != c.mass || got.Variable != c.variable {
			t.Errorf("%s: got %s at %d, variable: %t", c.row, mass, got.Slot, got.Variable)
		}
	}
}

func TestRowsAreGroupedByProteinInTheirOrder(t *testing.T) {
	all, err := read(t, header+"P1;9;Phospho\nP2;1;Phospho\nP1;3;Phospho\n")
	if err != nil || len(all) != 2 || len(all["P1"]) != 2 || all["P1"][0].Slot != 9 || all["P1"][1].Slot != 3 {
		t.Errorf("got %v, %v", all, err)
	}
}

func TestErrorsSayWhereAndWhy(t *testing.T) {
	for content, want := range map[string]string{
		header:                     "mods.csv lists no modifications",
		"protein;modification\n":   "mods.csv:1: the column position is missing",
		header + "P1;0;Phospho":    "mods.csv:2: 0 is not a position",
		header + "P1;1.5;Phospho":  `mods.csv:2: column position: "1.5" is not a whole number`,
		header + "P1;1;21":         "mods.csv:2: 21 could be a mass or an accession; write 21.0 or UNIMOD:21",
		header + "P1;1;Phosphorus": "mods.csv:2: unknown modification",
		header + ";1;Phospho":      "mods.csv:2: the row names no protein",
	} {
		if _, err := read(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}
