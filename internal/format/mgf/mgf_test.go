package mgf

import (
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

func TestWrite(t *testing.T) {
	spectra := fragment.Spectra{
		1: {ID: 1, PrecursorMH: math.NaN(), RTMin: math.NaN(), Peaks: []fragment.Peak{{Mass: 100, Intensity: 0.5}}},
		2: {ID: 2, Name: "PEPK\nEND IONS", PrecursorMH: 1001.007276, Charge: 2, RTMin: 1.5,
			Peaks: []fragment.Peak{{Mass: 147.1128, Intensity: 2e6}}},
		3: {ID: 3, PrecursorMH: 900},
	}
	const want = "BEGIN IONS\nTITLE=1\nSCANS=1\n100 0.5\nEND IONS\n\n" +
		"BEGIN IONS\nTITLE=2 PEPK END IONS\nSCANS=2\nPEPMASS=501.00728\nCHARGE=2+\nRTINSECONDS=90.000\n147.1128 2000000\nEND IONS\n\n"
	var got strings.Builder
	if err := Write(&got, spectra); err != nil || got.String() != want {
		t.Errorf("got %v\n%s", err, &got)
	}
}
