package spectrumplot

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

func TestPlotsNameWhatTheyShow(t *testing.T) {
	series := spectrum.Series{Negative: true, FAIMS: -45}
	traces := spectrum.Chromatogram{Series: series, RTMin: []float64{1, 2, 3}, Intensities: [][]float64{{0, 9, 1}, {0, 4, 0}}}
	feature := spectrum.Feature{Series: series, MZ: 500.25, Charge: 6, RTMin: 2, StartMin: 1, EndMin: 3}
	figure := Overview([]Run{{"<a>", []spectrum.Chromatogram{traces}, []spectrum.Feature{feature}}, {Name: "blank"}})
	figure.Panels = append(figure.Panels, Traces("a", traces, feature))
	var svg strings.Builder
	if err := figure.Write(&svg, chart.Output{Format: chart.SVG}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"&lt;a&gt;, negative, -45 V", ": 1 feature<", "blank: 0 features", "m/z 500.2500, charge 6", ">+1<"} {
		if !strings.Contains(svg.String(), want) {
			t.Errorf("the plot lacks %q", want)
		}
	}
}
