package peptide

import (
	"math"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

func TestModifiedMasses(t *testing.T) {
	const glycine, cysteine, water, carbamidomethyl = 57.021464, 103.009185, 18.010565, 57.021464
	rules, err := chem.NewCatalog().Rules("Carbamidomethyl@C", false)
	if err != nil {
		t.Fatal(err)
	}
	masses := NewModifiedMasses(chem.Chemistry{}, Monoisotopic, rules)
	masses.Load([]byte("GCCX"))
	for end, want := range map[int32]float64{1: glycine + water, 3: glycine + 2*(cysteine+carbamidomethyl) + water} {
		if got, known := masses.Of(0, end); !known || math.Abs(got.Daltons()-want) > 1e-5 {
			t.Errorf("the first %d residues weigh %f (%v), want %f", end, got.Daltons(), known, want)
		}
	}
	if _, known := masses.Of(0, 4); known {
		t.Error("a peptide with X has a mass")
	}
}
