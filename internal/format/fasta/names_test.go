package fasta

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestListsAsPeopleSaveThem(t *testing.T) {
	for _, list := range []string{
		"P1\nP2\n",
		"\uFEFFP1\r\n\r\n P2 # kinase",
		"P1, P2",
		">P1 first\nMK\n>P2\nGR\n",
		"Gene\tscore\nP1\t1\nP2\t2\n",
		"Accession\nP1\nP2\n",
		"Entry\tEntry Name\tProtein names\nP1\tA_YEAST\t5\" thing, small\nP2\tB_YEAST\t\n",
		"\"\",\"protein\"\n\"1\",\"P1\"\n\"2\",\"P2\"\n",
		"score;Protein IDs\n0,5;\"P1;P2\"\n",
	} {
		path := filepath.Join(t.TempDir(), "list")
		if err := os.WriteFile(path, []byte(list), 0o600); err != nil {
			t.Fatal(err)
		}
		if names, err := ReadNames([]string{path}, func(warning string) { t.Error(warning) }); strings.Join(names, " ") != "P1 P2" {
			t.Errorf("%q gives %q, %v", list, names, err)
		}
	}
}
