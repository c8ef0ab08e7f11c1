package plgs

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

const pep3D = `extra,Function,spectrumID,isFid,rt_min,mwHPlus,Counts,ion_z,ion_iso,ion_counts
x,1,7,0,10.5,900.1,30,1,0,10
x,1,3,1,20.5,800.1,40,2,0,40
x,2,7,1,99,99,99,9,9,99
x,1,7,1,10.6,900.2,30,1,1,20
x,1,5,1,30.5,700.1,50,2,0,50
x,1,9,0,40.5,600.1,60,2,0,-1.#IND
`

func describe(p *Pep3D) string {
	emrts, undescribed := p.EMRTs()
	text := fmt.Sprint(undescribed)
	for _, e := range emrts {
		text += fmt.Sprintf(" | %d %g %s", e.ID, e.RTMin, e.Isotopes)
	}
	return text
}

func TestPep3D(t *testing.T) {
	p, err := table.Parse(strings.NewReader(pep3D), "f", ReadPep3D)
	if err != nil || p.Rows != 6 || p.IonRows != 5 {
		t.Fatal(err)
	}
	if got := describe(p); got != "1 | 3 20.5 2_0:40 | 7 10.6 1_0:10;1_1:20 | 5 30.5 2_0:50" {
		t.Error(got)
	}
	// A mismatch costs a feature its first row, and so itself if that row describes it.
	rows := p.Rows
	check := p.Reconcile([]*transfer.Peptide{
		{FeatureID: 7, Intensity: 1}, {FeatureID: 7, Intensity: 2}, {FeatureID: 3, Intensity: 1},
		{FeatureID: 5, Intensity: 50}, {FeatureID: 8, Intensity: 1}, {Intensity: math.NaN()},
	})
	got := describe(p)
	if got != "1 | 7 10.6 1_1:20 | 5 30.5 2_0:50" || len(check.Mismatched) != 3 || len(check.Absent) != 1 || p.Rows != rows-2 {
		t.Errorf("%s, %+v", got, check)
	}
	_, err = table.Parse(strings.NewReader(pep3D+"x,1,3,1,1,1,1,1,1,1\n"), "f", ReadPep3D)
	if err == nil || !strings.HasPrefix(err.Error(), "f:8: spectrumID 3 has isFid = 1 here and on line 3") {
		t.Error(err)
	}
}

func TestPeptides(t *testing.T) {
	const head = "protein.dataBaseType,protein.falsePositiveRate,peptide.matchType,peptide.seq,peptide.mhp,peptide.score," +
		"precursor.leID,precursor.mhp,precursor.retT,precursor.inten\n"
	const rows = "Regular,0,,,,,,,,\nrandom,2.5,pepfrag2,aak,1000,5,7,1000.002,10,30\n"
	peptides, err := table.Parse(strings.NewReader(head+rows), "f", ReadPeptides)
	if err != nil {
		t.Fatal(err)
	}
	p := peptides[1]
	got := fmt.Sprintf("%d %s %s %t %g %.3f %g", p.Row, p.Sequence, p.Class, p.Decoy, p.ProteinFDR, p.ErrorPPM(), p.Mobility)
	if peptides[0].Class != "" || got != "2 AAK PepFrag2 true 0.025 2.000 NaN" {
		t.Errorf("%+v", p)
	}
	for row, want := range map[string]string{
		"Decoy,0,PepFrag1,AK,1,1,1,1,1,1":     "neither Regular nor Random",
		"Regular,0,PepFrag1,A K,1,1,1,1,1,1":  "not a sequence",
		"Regular,0,PepFrag1,AK,0,1,1,1,1,1":   "above 0",
		"Regular,0,PepFrag1,AK,1,1,1.5,1,1,1": "not a whole number",
		"Regular,0,PepFrag1,AK,1,1,1,1,,1":    "precursor.retT has no value",
	} {
		_, err := table.Parse(strings.NewReader(head+row), "f", ReadPeptides)
		if err == nil || !strings.HasPrefix(err.Error(), "f:2:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", row, err)
		}
	}
}
