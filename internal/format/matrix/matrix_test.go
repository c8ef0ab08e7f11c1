package matrix

import (
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
)

var cellsOfRun = [][]Cell{{
	{Peptide: "GGK", Sequence: "GGK", Protein: "P2", Value: 10, Status: "own", Own: true, Agrees: true},
	{Peptide: "AM[Oxidation]K", Sequence: "AMK", Protein: "=P1", Value: math.NaN(), Status: "ambiguous"},
}, {
	{Peptide: "CCR", Sequence: "CCR", Protein: "P3", Value: 7, Status: "own", Own: true},
	{Peptide: "GGK", Sequence: "GGK", Protein: "other", Value: 2.5, Status: "transfer", Disagrees: true},
}}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var file strings.Builder
	if err := write(&file); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestTablesAreTheSameInAnyOrderOfRuns(t *testing.T) {
	const values = `peptide,protein,a,b,failed
GGK,P2,10,2.5,
AM[Oxidation]K,'=P1,,,
CCR,P3,,7,
`
	const statuses = `peptide,protein,a,b,failed
GGK,P2,own,transfer,run failed
AM[Oxidation]K,'=P1,ambiguous,,run failed
CCR,P3,no donor,own,run failed
`
	const peptides = `peptide,protein,peptide.seq,nIdentified,nAgree,nDisagree,synapterPlgsAgreementRatio
GGK,P2,GGK,2,1,1,0.5
AM[Oxidation]K,'=P1,AMK,0,0,0,
CCR,P3,CCR,1,0,0,
`
	for _, order := range [][]int{{0, 1}, {1, 0}} {
		m := New([]string{"a", "b", "failed"})
		m.SetAbsent(0, "no donor")
		m.SetAbsent(2, "run failed")
		for _, run := range order {
			m.Set(run, cellsOfRun[run])
			m.Column(run) // sorts the rows, which the next Set must undo
		}
		got := written(t, m.WriteValues) + written(t, m.WriteStatuses) + written(t, m.WritePeptides)
		if got != values+statuses+peptides || m.Len() != 3 {
			t.Errorf("the order %v gives %d peptides:\n%s", order, m.Len(), got)
		}
		if got := fmt.Sprint(m.Column(1)); got != "[2.5 NaN 7] [true false false]" {
			t.Errorf("the order %v gives the column %s", order, got)
		}
	}
}

func TestAnEmptyMatrixHasAHeader(t *testing.T) {
	if got := written(t, New([]string{"a, b"}).WriteValues); got != "peptide,protein,\"a, b\"\n" {
		t.Errorf("got %q", got)
	}
}

func TestIsReserved(t *testing.T) {
	for name, want := range map[string]bool{"peptide": true, "PROTEIN": true, "peptides": false} {
		if IsReserved(name) != want {
			t.Errorf("%s: want %t", name, want)
		}
	}
}
