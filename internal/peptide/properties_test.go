package peptide

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func daltons(t MassType, seq string) (float64, bool) {
	masses := NewMasses(t)
	masses.Load([]byte("W" + seq + "X"))
	mass, ok := masses.Of(1, int32(1+len(seq)))
	return float64(mass) / float64(Dalton), ok
}

func TestMasses(t *testing.T) {
	for _, tc := range []struct {
		seq           string
		mono, average float64
	}{
		{"PEPTIDE", 799.35996, 799.82},
		{"DRVYIHPF", 1045.53451, 1046.18},  // angiotensin II
		{"RPPGFSPFR", 1059.56140, 1060.21}, // bradykinin
		{"AUK", 368.09628, 367.30},
		{"O", 255.15829, 255.31},
		{"J", 131.09463, 131.17},
	} {
		mono, _ := daltons(Monoisotopic, tc.seq)
		average, ok := daltons(Average, tc.seq)
		if !ok || math.Abs(mono-tc.mono) > 1e-5 || math.Abs(average-tc.average) > 0.01 {
			t.Errorf("%s: %.6f and %.3f", tc.seq, mono, average)
		}
	}
	for _, seq := range []string{"ABK", "AXK", "AZK"} {
		if _, ok := daltons(Monoisotopic, seq); ok {
			t.Errorf("%s has a mass", seq)
		}
	}
}

func TestResidueMassesAgreeWithInSilicoSpectro(t *testing.T) {
	water, _ := daltons(Monoisotopic, "")
	for _, row := range testkit.Table(t, testkit.Shared(t, "reference/insilicospectro/masses.tsv")) {
		want, _ := strconv.ParseFloat(row["mono"], 64)
		if got, _ := daltons(Monoisotopic, row["symbol"]); row["kind"] == "residue" && math.Abs(got-water-want) > 1e-5 {
			t.Errorf("%s: got %f, want %f", row["symbol"], got-water, want)
		}
	}
}

func TestGRAVY(t *testing.T) {
	h := NewHydropathy()
	h.Load([]byte("AIVKDRU"))
	for span, want := range map[[2]int32]int64{{0, 1}: 18000, {0, 3}: 35000, {3, 6}: -39667, {2, 5}: -10667, {1, 4}: 16000} {
		if got, ok := h.GRAVY(span[0], span[1]); !ok || got != want {
			t.Errorf("%v: got %d, want %d", span, got, want)
		}
	}
	if _, ok := h.GRAVY(5, 7); ok {
		t.Error("U has no hydropathy")
	}
}

func naivePI(set PKaSet, peptide string) float64 {
	pKa := pKaValues[set]
	pH, step := 7.0, 3.5
	for range 10 {
		charge := 0.0
		for g, letter := range "]DECYH[KR" {
			n := float64(strings.Count("["+peptide+"]", string(letter)))
			if g < 5 {
				charge -= n / (1 + math.Pow(10, pKa[g]-pH))
			} else {
				charge += n / (1 + math.Pow(10, pH-pKa[g]))
			}
		}
		pH, step = pH+math.Copysign(step, charge), step/2
	}
	return pH
}

func TestPIAgreesWithPlainBisection(t *testing.T) {
	for _, set := range []PKaSet{IPC2, IPC, Stryer} {
		titration, err := NewTitration(set) // shared, so that remembered results are tested too
		if err != nil {
			t.Fatal(err)
		}
		testkit.Check(t, "500", func(t *rapid.T) {
			seq := strings.Repeat(testkit.Letters(t, "DECYHKRAX", 0, 12), rapid.SampledFrom([]int{1, 1, 1, 511, 512}).Draw(t, "repeats"))
			titration.Load([]byte("K" + seq))
			want := naivePI(set, seq)
			if got := titration.PI(1, int32(1+len(seq))); got != int(math.Round(100*want)) {
				t.Fatalf("got %d, want %f", got, want)
			}
		})
	}
}
