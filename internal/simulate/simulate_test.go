package simulate

import (
	"bytes"
	"math"
	"testing"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

func smallStudy(seed uint64) *Study {
	d := Usual()
	d.Seed, d.Proteins, d.Minutes, d.NoisePeaks, d.MS2Spectra, d.WrongShare, d.Zlib = seed, 40, 2, 20, 1, 0.1, false
	return New(d)
}

func TestTheSeedDecidesEverything(t *testing.T) {
	files := func(seed uint64) []byte {
		study := smallStudy(seed)
		out := bytes.NewBuffer(study.Identifications())
		if err := study.WriteMzML(out, 4); err != nil {
			t.Fatal(err)
		}
		return out.Bytes()
	}
	if first := files(1); !bytes.Equal(first, files(1)) || bytes.Equal(first, files(2)) {
		t.Error("one seed gives two studies, or two seeds give one")
	}
}

func TestIdentificationsSuitTheirIons(t *testing.T) {
	study := smallStudy(1)
	catalog, residues := chem.NewCatalog(), chem.Chemistry{}.Residues()
	for _, run := range study.Runs {
		detectable := lists.Count(run.Elutions, func(e Elution) bool { return e.Detectable })
		wrong := lists.Count(run.Identifications, func(id Identification) bool { return id.Wrong })
		if len(run.Identifications) != detectable/2 || wrong == 0 || wrong > detectable/10 {
			t.Errorf("%s: %d identifications of %d ions, and %d are wrong", run.Name, len(run.Identifications), detectable, wrong)
		}
		for _, id := range run.Identifications {
			form, err := catalog.ParseForm(id.Peptidoform, "")
			if err != nil {
				t.Fatal(err)
			}
			mass, _ := residues.Mass(form, chem.Monoisotopic)
			ion, elution := study.Ions[id.Ion], run.Elutions[id.Ion]
			mz := mass.Daltons()/float64(ion.Charge) + chem.ProtonDa
			if math.Abs(id.MZ/mz-1) > 6e-6 || math.Abs(id.RTMin-elution.RTMin) > 0.4 ||
				study.Proteins[ion.Protein].Amounts[run.Group] == 0 {
				t.Fatalf("%+v does not suit %+v", id, ion)
			}
		}
	}
}

func TestJudgeCountsEachIonOnce(t *testing.T) {
	study := smallStudy(1)
	var features []spectrum.Feature
	for i, e := range study.Runs[0].Elutions {
		if e.Detectable {
			ion := study.Ions[i]
			features = append(features, spectrum.Feature{MZ: ion.MZ, Charge: ion.Charge, RTMin: e.RTMin, Intensity: e.Area})
		}
	}
	if a := study.Judge(0, append(features, features...)); a.Recall != 1 || math.Abs(a.Precision-0.5) > 0.01 || a.Correlation < 0.99 {
		t.Errorf("the truth twice: recall %v, precision %v, correlation %v", a.Recall, a.Precision, a.Correlation)
	}
	for i := range features {
		features[i].MZ *= 1 + 12e-6
	}
	if a := study.Judge(0, features); a.Recall > 0.02 {
		t.Errorf("12 ppm off: recall %v", a.Recall)
	}
}
