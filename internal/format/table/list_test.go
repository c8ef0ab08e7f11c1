package table

import (
	"fmt"
	"strings"
	"testing"
)

func TestEveryWayToSaveTheSameList(t *testing.T) {
	for want, files := range map[string][]string{
		"[AAK GGR]": {
			"AAK\nGGR", "AAK # see [1]\nGGR\t#another\n", "\uFEFFAAK\r\rGGR\r",
			"# mine\n AAK \n\n\uFEFFGGR\n\x1a", "sep=;\n\"AAK\";;\nGGR;;\n;;\n",
			"Sequence\nAAK\nGGR\n", "peptide,n\nAAK,1\nGGR,2\nTotal,3\n", "SEQUENCE\nAAK\n# not this\nGGR\n",
			"\"\",\"peptide\"\n\"1\",\"AAK\"\n\"2\",\"GGR\"\n",
			"My list\n\nPEPTIDE;CHARGE\nAAK;2\nGGR;3\n", "peptide\tsequence\nx\tAAK\ny\tGGR\n",
			parquetOf(t, []struct{ Note, Sequence string }{{"", "AAK"}, {"a", "GGR"}}),
			workbookOf(t, "", `<row r="2"><c r="B2" t="str"><v>AAK</v></c></row><row><c r="B3" t="str"><v>GGR</v></c></row>`),
		},
		"[A[x #g1]K]":       {"A[x #g1]K", "A[x #g1]K # a note"},
		"[PEPTIDE AAK]":     {"PEPTIDE\nAAK\n", "PEPTIDE,\nAAK,\n", "PEPTIDE #\nAAK", "PEPTIDE\t# example\nAAK"},
		"[AAK peptide GGR]": {"AAK\npeptide\nGGR\n"},
		"[<[x]@M,K>MK]":     {"<[x]@M,K>MK", `"<[x]@M,K>MK",`},
	} {
		for _, file := range files {
			list, err := OpenList(strings.NewReader(file), "list", []string{"sequence", "peptide"})
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for list.Next() {
				got = append(got, list.Item())
			}
			list.Close()
			if fmt.Sprint(got) != want || list.Err() != nil {
				t.Errorf("%.60q: got %q, %v; want %s", file, got, list.Err(), want)
			}
		}
	}
}
