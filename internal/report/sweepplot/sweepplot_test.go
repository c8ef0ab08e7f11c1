package sweepplot

import (
	"fmt"
	"math"
	"testing"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

func TestEachAxisIsDrawnThroughTheChosenPoint(t *testing.T) {
	s := sweep.Sweep{
		{Plugin: "a", Option: "x", Values: []string{"5", "-1", "2"}},
		{Plugin: "a", Option: "model", Values: []string{"small", "large"}},
	}
	number := Measure{Series: []Series{{At: func(point int) float64 { return float64(point) }}}}
	missing := Measure{Series: []Series{{At: func(int) float64 { return math.NaN() }}}}
	var got []string
	for _, panel := range Panels(s, 3, number, missing) {
		line, chosen := panel.Layers[0].(chart.Line), panel.Layers[1].(chart.Points)
		got = append(got, fmt.Sprintf("%s %v %s: %v %v, %v %v",
			panel.X.Label, panel.X.Names, panel.Note, line.X, line.Y, chosen.X, chosen.Y))
	}
	want := "[a.x [] at a.model=large: [-1 2 5] [3 5 1], [-1] [3] a.model [small large] at a.x=-1: [0 1] [2 3], [1] [3]]"
	if fmt.Sprint(got) != want {
		t.Error(got)
	}
}
