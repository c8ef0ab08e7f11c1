package featurelist

import (
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

func TestRowsOfTwoRuns(t *testing.T) {
	plain := spectrum.Feature{
		MZ: 500.25, Charge: 2, Mass: 998.485447, RTMin: 1.5, StartMin: 1.25, EndMin: 2, Intensity: 12345.678, Height: 1000,
		Mobility: math.NaN(), Quality: 0.9, IsotopeFit: 0.99, Isotopes: 3, Scans: 12,
	}
	special := plain
	special.Series, special.Mobility = spectrum.Series{Negative: true, FAIMS: -45}, 0.85
	var out strings.Builder
	w := table.NewWriter(&out, '\t', Fields())
	if w.Write(Rows("a,1", []spectrum.Feature{plain})) != nil || w.Write(Rows("b\t1", []spectrum.Feature{special})) != nil {
		t.Fatal("cannot write")
	}
	want := `run|id|mz|charge|mass|rt|rt_start|rt_end|intensity|mobility|faims|polarity|quality|isotope_fit|isotopes|scans|height
a,1|1|500.250000|2|998.485447|1.50000|1.25000|2.00000|12345.68|||positive|0.900|0.990|3|12|1000
b 1|1|500.250000|2|998.485447|1.50000|1.25000|2.00000|12345.68|0.8500|-45|negative|0.900|0.990|3|12|1000
`
	if got := strings.ReplaceAll(out.String(), "\t", "|"); got != want {
		t.Errorf("got\n%s", got)
	}
}
