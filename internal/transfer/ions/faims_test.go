package ions

import (
	"testing"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

func TestAnIonAtTwoVoltagesIsOneCompound(t *testing.T) {
	for _, charge := range []int{0, 2} {
		compounds, _ := Group([]transfer.Feature{
			{ID: 1, MassMH: 707.32, RTMin: 10, Charge: charge, FAIMS: -45, Intensity: 100},
			{ID: 2, MassMH: 707.32, RTMin: 10, Charge: charge, FAIMS: -65, Intensity: 40},
			{ID: 3, MassMH: 707.32, RTMin: 10.05, Charge: charge, FAIMS: -45, Intensity: 7},
		})
		got := compounds.Features
		if len(got) != 2 || got[0].Intensity != 140 || got[1].Intensity != 7 {
			t.Errorf("charge %d: got %+v, want one compound of 140 and its isomer of 7", charge, got)
		}
	}
}

func TestAPeptideSumsItsVoltages(t *testing.T) {
	row := func(voltage, intensity float64) *transfer.Peptide {
		return &transfer.Peptide{Sequence: "AGSTDEK", MassMH: 707.32, Charge: 2, FAIMS: voltage, Intensity: intensity}
	}
	got := Collapse([]*transfer.Peptide{row(-45, 100), row(-65, 40), row(-45, 90)})
	if len(got) != 1 || got[0].Intensity != 140 {
		t.Errorf("got %+v, want one peptide of 140", got[0])
	}
}
