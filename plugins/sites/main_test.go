package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func TestConformance(t *testing.T) { sdktest.CheckExtended(t, newPlugin()) }

func describe(t *testing.T, text string, p sdk.Protein) string {
	t.Helper()
	known, err := parseTable(text)
	if err != nil {
		return err.Error()
	}
	sites, err := known.cut(new(sdk.Call), p)
	if err != nil {
		return err.Error()
	}
	var words []string
	for _, site := range sites {
		words = append(words, fmt.Sprint(site.Position, ":", site.Probability))
	}
	return strings.Join(words, " ")
}

func TestSitesComeFromTheTable(t *testing.T) {
	whole := sdk.Protein{Name: "sp|P1|ONE", Accession: "P1", Sequence: "MADEVDGK"}
	for text, want := range map[string]string{
		"protein\tposition\nP1\t6\nsp|P1|ONE\t2\nP2\t3\nP1\t8\n":                      "2:1 6:1",
		"\uFEFF# a, b\r\nPosition;Protein;Probability\r\n6;P1;0,5\r\n6;P1;0,25\r\n;;": "6:0.5",

		"protein,residue,position\nP1,d,6":       "6:1",
		"protein,residue,position\nP1,D,7":       "line 2 of the table says that residue 7 is D, but it is G",
		"protein,position\nP1,0":                 `table, line 2: the position "0" must be a whole number from 1`,
		"protein,position,probability\nP1,1,NaN": `table, line 2: the probability "NaN" must be from 0 to 1`,
		"protein,position,probability\nP1,1,0,5": "table, line 2: expected a protein, and at most 3 fields",
	} {
		if got := describe(t, text, whole); got != want {
			t.Errorf("%q: got %s", text, got)
		}
	}
	secondChain := sdk.Protein{Name: "P1", Accession: "P1", Sequence: "DEVDGK", Offset: 10}
	if got := describe(t, "protein,position\nP1,3\nP1,14", secondChain); got != "4:1" {
		t.Errorf("after a stop sign: got %s", got)
	}
	if got := describe(t, "sites.tsv", whole); !strings.Contains(got, "=@FILE") {
		t.Errorf("for the name of a file: got %s", got)
	}
}

func TestAStrayQuoteHidesNoRows(t *testing.T) {
	const refusal = "table, line 2: a field begins with a quote, but does not end with one"
	whole := sdk.Protein{Name: "P1", Accession: "P1", Sequence: "MADEVDGK"}
	for note, want := range map[string]string{
		`"DEVD" motif`:     refusal,
		`"uncertain`:       refusal,
		`the "DEVD" motif`: "2:1 6:1",
		`"a "DEVD" motif"`: "2:1 6:1",
		"\"two\nlines\"":   "2:1 6:1",
	} {
		if got := describe(t, "protein\tposition\tnote\nP1\t6\t"+note+"\nP1\t2\tnone\n", whole); got != want {
			t.Errorf("%q: got %s", note, got)
		}
	}
}
