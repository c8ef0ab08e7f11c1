package rows

import (
	"errors"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

func indexTable(t *testing.T, format Format, names string, query pepindex.Query, entries ...pepindex.Row) string {
	t.Helper()
	columns, err := column.IndexTable.Parse(strings.Fields(names))
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	table := NewTable(&out, column.IndexTable, format, columns)
	var row column.Row
	for _, entry := range entries {
		row.SetEntry(&entry, &query)
		err = errors.Join(err, table.Write(&row))
	}
	if err := errors.Join(err, table.Finish()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAnIndexInEveryFormat(t *testing.T) {
	entries := []pepindex.Row{
		{Key: pepindex.KeyOf(nil, 499*peptide.Dalton, true), Sequence: []byte("AK"), Proteins: []byte("a,1;b;c"), Count: 3},
		{Key: pepindex.KeyOf([]byte("XK"), 0, false), Sequence: []byte("XK"), Proteins: []byte("DECOY_a"), Count: 1, Decoy: true},
	}
	for format, want := range map[Format]string{
		TSV: "sequence\tmass\tproteins\tis_unique\tppm\nAK\t499.00000\ta,1;b;c\tfalse\t\nXK\t\tDECOY_a\ttrue\t\n",
		CSV: "sequence,mass,proteins,is_unique,ppm\nAK,499.00000,\"a,1;b;c\",false,\nXK,,DECOY_a,true,\n",
		JSONL: `{"sequence":"AK","mass":499.00000,"proteins":"a,1;b;c","is_unique":false,"ppm":null}` + "\n" +
			`{"sequence":"XK","mass":null,"proteins":"DECOY_a","is_unique":true,"ppm":null}` + "\n",
		FASTA: ">a,1|1 b;c\nAK\n>DECOY_a|2\nXK\n",
	} {
		if got := indexTable(t, format, "sequence mass proteins is_unique ppm", pepindex.Query{}, entries...); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
	query := pepindex.Query{Text: "5e2", Daltons: 500}
	if got := indexTable(t, CSV, "query ppm length", query, entries[0]); got != "query,ppm,length\n5e2,2000.000,2\n" {
		t.Errorf("a search by mass gives %q", got)
	}
	if got := indexTable(t, TSV, "sequence mass", query); got != "sequence\tmass\n" {
		t.Errorf("no rows give %q", got)
	}
}

func TestAHugeListOfProteinsKeepsItsPlace(t *testing.T) {
	proteins := strings.Repeat("p;", flushBytes)
	entry := pepindex.Row{Sequence: []byte("AK"), Proteins: []byte(proteins), Count: 7}
	for format, want := range map[Format]string{
		TSV:   "length\tproteins\tn_proteins\n2\t" + proteins + "\t7\n",
		JSONL: `{"length":2,"proteins":"` + proteins + `","n_proteins":7}` + "\n",
	} {
		if got := indexTable(t, format, "length proteins n_proteins", pepindex.Query{}, entry); got != want {
			t.Errorf("%s: %.60q", format, got)
		}
	}
}
