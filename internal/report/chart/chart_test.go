package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		data []float64
		want string
	}{
		{Axis{}, []float64{0, 4009}, "0 1,000 2,000 3,000 4,000"},
		{Axis{}, []float64{-0.21, 0.1}, "−0.2 −0.1 0.0 0.1"},
		{Axis{Min: 1161.4, Max: 1161.7}, nil, "1,161.4 1,161.5 1,161.6 1,161.7"},
		{Axis{Whole: true}, []float64{0, 2}, "0 1 2"},
		{Axis{Percent: true}, []float64{0, 0.021}, "0.0% 0.5% 1.0% 1.5% 2.0%"},
		{Axis{Percent: true, Mirrored: true}, []float64{-1, 1}, "100% 50% 0% 50% 100%"},
		{Axis{Log: true}, []float64{0, 100, 3e6}, "1e2 1e3 1e4 1e5 1e6"},
		{Axis{Log: true}, []float64{-1, 100, 3e5}, "100 1,000 10,000 100,000"},
		{Axis{Log: true}, []float64{1, 20}, "1 2 5 10 20"},
		{Axis{}, []float64{50, 50, math.NaN()}, "48 49 50 51 52"},
		{Axis{}, nil, "0.0 0.2 0.4 0.6 0.8 1.0"},
	} {
		data := plot.New().X
		c.axis.widen(&data, c.data)
		fitted := c.axis.fitted(data.Min, data.Max)
		var labels []string
		for _, tick := range fitted.ticks(5) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%+v on %v: got %s, want %s", c.axis, c.data, got, c.want)
		}
	}
}

func TestThinningKeepsRoundNumbers(t *testing.T) {
	var ticks plot.ConstantTicks
	for i := range 43 {
		ticks = append(ticks, plot.Tick{Label: strconv.FormatFloat(float64(i+1)/10, 'f', -1, 64)})
	}
	want := plot.ConstantTicks{{Label: "1"}, {Label: "2"}, {Label: "3"}, {Label: "4"}}
	if got := thin(ticks, 15, 100); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestNumber(t *testing.T) {
	for value, want := range map[float64]string{1234567.25: "1,234,567.2", -999.96: "−1,000.0", -0.01: "0.0", math.Inf(1): ""} {
		if got := Number(value, 1); got != want {
			t.Errorf("%v: got %q, want %q", value, got, want)
		}
	}
}

func TestBinTakesBothEndsAndNothingBeyond(t *testing.T) {
	got := Bin([]float64{-0.1, 0, 0.9, 1, 3, 3.1, math.NaN()}, 0, 3, 3)
	if !slices.Equal(got.Counts, []float64{2, 1, 1}) || got.Width != 1 {
		t.Errorf("got %+v", got)
	}
}

func drawn(t testing.TB, p Panel, out Output) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := (Figure{Panels: []Panel{p}}).Write(&file, out); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestEachFormatAlwaysGivesTheSameBytes(t *testing.T) {
	many := make([]float64, 2*manyPoints)
	for i := range many {
		many[i] = float64(i)
	}
	p := Panel{Title: "±1 − α", Layers: []Layer{Points{Name: "dots", X: many, Y: many}}}
	for i := range 7 {
		p.Layers = append(p.Layers, Points{X: many, Y: many, Color: Palette(i)})
	}
	for format, magic := range map[Format]string{SVG: "<?xml", PNG: "\x89PNG", PDF: "%PDF"} {
		out := Output{Format: format, DPI: 72}
		first := drawn(t, p, out)
		if !bytes.HasPrefix(first, []byte(magic)) || !bytes.Equal(first, drawn(t, p, out)) {
			t.Errorf("%s is not itself twice", format)
		}
		if format == SVG && (bytes.Count(first, []byte("<path")) > 100 || !bytes.Contains(first, []byte("data:image/png"))) {
			t.Error("many dots are not one image")
		}
	}
}

// Each layer puts its colour at high x and high y, also when it is an image.
func TestDataLiesWhereTheAxesSay(t *testing.T) {
	corner := func(n int) [][]float64 {
		values := make([][]float64, n)
		for i := range values {
			values[i] = make([]float64, n)
		}
		values[n-1][n-1] = 1
		return values
	}
	const yellow Color = 0xfde725 // the top of viridis
	tens := Axis{Max: 10}
	few, many := Axis{Names: make([]string, 3), Ascending: true}, Axis{Names: make([]string, 60), Ascending: true}
	downwards := Axis{Names: make([]string, 11)} // as high as the other panels
	stacked := func(lower, upper []float64) []Layer {
		return []Layer{Bars{Series: []Series{{Values: lower}, {Values: upper, Color: yellow}}}}
	}
	box := BoxPlots{Quantiles: [][5]float64{{6, 7, 8, 9, 20}}, Thickness: 0.5, Color: yellow}
	nines := slices.Repeat([]float64{9}, 2*manyPoints)
	for name, p := range map[string]Panel{
		"dot":        {X: tens, Y: tens, Layers: []Layer{Points{X: nines[:1], Y: nines[:1], Color: yellow}}},
		"dots":       {X: tens, Y: tens, Layers: []Layer{Points{X: nines, Y: nines, Color: yellow}}},
		"rectangle":  {X: tens, Y: tens, Layers: []Layer{Rects{Rects: []Rect{{8, 8, 20, 20}}, Color: yellow}}},
		"line":       {X: tens, Y: tens, Layers: []Layer{Line{X: []float64{8, 20}, Y: []float64{9, 9}, Color: yellow}}},
		"band":       {X: tens, Y: tens, Layers: []Layer{Band{X: []float64{8, 9}, Low: []float64{8, 8}, High: nines[:2], Color: yellow}}},
		"box":        {X: tens, Y: downwards, Layers: []Layer{box}},
		"bar":        {X: few, Y: tens, Layers: stacked([]float64{2: 7}, []float64{2: 2})},
		"row":        {X: tens, Y: downwards, Layers: stacked([]float64{7}, []float64{2})},
		"heat":       {X: few, Y: few, Layers: []Layer{Heat{Values: corner(3)}}},
		"dense heat": {X: many, Y: many, Layers: []Layer{Heat{Values: corner(60)}}},
	} {
		img, err := png.Decode(bytes.NewReader(drawn(t, p, Output{Format: PNG, Size: Size{Width: 680}, DPI: 72})))
		if err != nil || img.Bounds().Dx() != 680 || img.Bounds().Dy() != 500 {
			t.Fatalf("%s: %v, %v", name, img.Bounds(), err)
		}
		var inside, outside int
		for i := range 680 * 500 {
			x, y := i%680, i/680
			r, g, b, _ := img.At(x, y).RGBA()
			switch {
			case r>>8 < 0xfb || g>>8 < 0xe5 || g>>8 > 0xe9 || b>>8 > 0x27: // not yellow
			case x > 340 && y < 250:
				inside++
			default:
				outside++
			}
		}
		if inside == 0 || outside > 0 {
			t.Errorf("%s: %d pixels in the upper right, and %d elsewhere", name, inside, outside)
		}
	}
}

func TestOnlyAPNGCanBeTooLarge(t *testing.T) {
	err := Figure{Panels: []Panel{{}}}.Write(io.Discard, Output{Format: PNG, DPI: 100_000})
	if err == nil || !strings.Contains(err.Error(), "limits") {
		t.Errorf("got %v", err)
	}
	drawn(t, Panel{Y: Axis{Names: make([]string, 5000)}}, Output{Format: SVG})
}

// textPlaces notes where level text is written.
type textPlaces struct {
	*vgsvg.Canvas
	turned bool
	texts  []string
	boxes  []vg.Rectangle
}

func (c *textPlaces) Rotate(float64) { c.turned = true }
func (c *textPlaces) Pop()           { c.turned = false }

func (c *textPlaces) FillString(face font.Face, at vg.Point, text string) {
	if !c.turned {
		c.texts = append(c.texts, text)
		c.boxes = append(c.boxes, vg.Rectangle{Min: at, Max: at.Add(vg.Point{X: face.Width(text), Y: 0.7 * face.Font.Size})})
	}
}

func anyText(t *rapid.T) string {
	piece := rapid.SampledFrom([]string{"a", "Wide name ", "<text ", "</svg>", "&", `"`, "\x00", "\xff", "\n", "蛋白", "12"})
	return strings.Join(rapid.SliceOfN(piece, 0, 12).Draw(t, "text"), "")
}

func anyPanel(t *rapid.T) Panel {
	n := rapid.IntRange(0, 30).Draw(t, "n")
	unit := math.Pow10(rapid.IntRange(-6, 9).Draw(t, "unit"))
	offset := rapid.SampledFrom([]float64{0, 0, 1000}).Draw(t, "offset")
	values := func() []float64 {
		return rapid.SliceOfN(rapid.OneOf(
			rapid.Map(rapid.IntRange(-50, 100), func(i int) float64 { return offset + unit*float64(i) }),
			rapid.SampledFrom([]float64{0, math.NaN(), math.Inf(1)})), n, n).Draw(t, "values")
	}
	names := rapid.SliceOfN(rapid.Custom(anyText), n, n).Draw(t, "names")
	p := Panel{Title: anyText(t), Note: anyText(t), X: Axis{Label: anyText(t)}, Y: Axis{Label: anyText(t)}}
	logarithmic := rapid.Bool().Draw(t, "log")
	switch rapid.IntRange(0, 5).Draw(t, "kind") {
	case 0:
		p.Y.Log = logarithmic
		p.Layers = []Layer{
			Band{Name: anyText(t), X: values(), Low: values(), High: values()},
			Line{Name: anyText(t), X: values(), Y: values(), Steps: true},
			Rule{At: unit}, Rule{At: offset, Horizontal: true},
		}
	case 1:
		p.Y.Log = logarithmic
		p.Layers = []Layer{Sticks{X: values(), Y: values(), Labels: names}, Points{Name: anyText(t), X: values(), Y: values()}}
	case 2:
		p.X.Names = names
		p.Layers = []Layer{Bars{Series: []Series{{Name: anyText(t), Values: values()}}}}
	case 3:
		p.Y.Names = names
		p.Layers = []Layer{Bars{Series: []Series{{Values: values()}, {Values: values()}}}}
	case 4:
		p.Y.Log = logarithmic
		p.Layers = []Layer{Bin(values(), offset, offset+100*unit, n+1), Histogram{From: math.NaN(), Counts: values(), Hollow: true}}
	default:
		p.X.Names, p.Y.Names = names, []string{"a", "b"}
		p.Layers = []Layer{Heat{Values: [][]float64{values(), values()}}}
	}
	return p
}

// textsOf draws panels at their natural size, and returns the level texts and the whole canvas.
func textsOf(panels ...Panel) (*textPlaces, draw.Canvas) {
	figure := Figure{Panels: panels}
	tiles, size := figure.layout()
	places := &textPlaces{Canvas: vgsvg.New(vg.Length(size.Width), vg.Length(size.Height))}
	whole := draw.New(places)
	figure.draw(whole, tiles, 0.2)
	return places, whole
}

func TestAnyPanelIsWellFormedAndItsTextsStayApart(t *testing.T) {
	testkit.Check(t, "150", func(r *rapid.T) {
		p := anyPanel(r)
		places, whole := textsOf(p)
		for i, a := range places.boxes {
			if !whole.Contains(a.Min) || !whole.Contains(a.Max) {
				r.Fatalf("%q is cut off at %v", places.texts[i], a)
			}
			for j, b := range places.boxes[:i] {
				if overlap(a, b) {
					r.Fatalf("%q covers %q", places.texts[i], places.texts[j])
				}
			}
		}
		decoder := xml.NewDecoder(bytes.NewReader(drawn(t, p, Output{Format: SVG, DPI: 20})))
		for {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil {
				r.Fatal(err)
			}
			element, _ := token.(xml.StartElement)
			if element.Name.Local == "path" && strings.ContainsAny(element.Attr[0].Value, "NI") { // as in NaN and Inf
				r.Fatalf("a path is %s", element.Attr[0].Value)
			}
		}
	})
}

// placesOf returns each place where a text is written.
func (c *textPlaces) placesOf(text string) (boxes []vg.Rectangle) {
	for i, written := range c.texts {
		if written == text {
			boxes = append(boxes, c.boxes[i])
		}
	}
	return boxes
}

func TestNeighboursLineUp(t *testing.T) {
	unit := Axis{Max: 1}
	withLegend := Panel{Title: "Title", X: unit, Y: Axis{Min: 7, Max: 8}, Layers: []Layer{Line{Name: "In the legend"}}}
	wideTicks := Panel{X: unit, Y: Axis{Min: 1e6, Max: 2e6}}
	places, _ := textsOf(withLegend, Panel{X: unit, Y: withLegend.Y}, wideTicks, wideTicks)
	tops, origins := places.placesOf("8.0"), places.placesOf("0.0")
	if len(tops) != 2 || math.Abs(float64(tops[0].Min.Y-tops[1].Min.Y)) > 0.01 {
		t.Errorf("the Y axes of the first row end at %v", tops)
	}
	if len(origins) != 4 || math.Abs(float64(origins[0].Min.X-origins[2].Min.X)) > 0.01 {
		t.Errorf("the X axes begin at %v", origins)
	}
}

func TestBarsAreLabelledWithTheirTotals(t *testing.T) {
	bars := Bars{Labelled: true, Series: []Series{{Values: []float64{0.5, math.NaN()}}, {Values: []float64{0.5, 0.125}}}}
	places, whole := textsOf(Panel{X: Axis{Percent: true}, Y: Axis{Names: []string{"a", "b"}}, Layers: []Layer{bars}})
	full, small := places.placesOf("100.0%"), places.placesOf("12.5%")
	if len(full) != 1 || len(small) != 1 || !whole.Contains(full[0].Max) || full[0].Min.Y < small[0].Min.Y {
		t.Errorf("got %q at %v", places.texts, places.boxes)
	}
}

func TestTheTallerPeakGetsTheOnlyPlaceForALabel(t *testing.T) {
	sticks := Sticks{X: []float64{0, 0}, Y: []float64{0.99, 1}, Labels: []string{"lower", "taller"}}
	places, _ := textsOf(Panel{X: Axis{Max: 1}, Y: Axis{Max: 2}, Layers: []Layer{sticks}})
	if len(places.placesOf("taller")) != 1 || len(places.placesOf("lower")) != 0 {
		t.Errorf("got %q", places.texts)
	}
}

func TestOnlyAPanelWithoutValuesSaysSo(t *testing.T) {
	for value, want := range map[float64]int{0: 0, math.Inf(1): 1} {
		places, _ := textsOf(Panel{Layers: []Layer{Points{X: []float64{value}, Y: []float64{value}}}})
		if got := len(places.placesOf("No data")); got != want {
			t.Errorf("a point at %v: it says so %d times", value, got)
		}
	}
}

func TestLongNamesKeepTheirEnds(t *testing.T) {
	got := shorten(tickStyle, "liver_\x00"+strings.Repeat("sample_", 20)+"01", 80)
	if !strings.HasPrefix(got, "liver_ s") || !strings.HasSuffix(got, "_01") || !strings.Contains(got, "…") || tickStyle.Width(got) > 80 {
		t.Errorf("got %q", got)
	}
}

func TestALongFirstNumberIsNotCutOff(t *testing.T) {
	places, whole := textsOf(Panel{X: Axis{Min: 1e9, Max: 2e9}, Y: Axis{Names: []string{"a"}}})
	if first := places.placesOf("1,000,000,000"); len(first) != 1 || !whole.Contains(first[0].Min) {
		t.Errorf("got %q at %v", places.texts, places.boxes)
	}
}

func TestAPNGOfAFewPixelsHasItsSize(t *testing.T) {
	dots := slices.Repeat([]float64{1}, 2*manyPoints)
	for _, p := range []Panel{
		{Layers: []Layer{Points{X: dots, Y: dots}}},
		{X: Axis{Names: []string{"a"}}, Y: Axis{Names: []string{"b"}}, Layers: []Layer{Heat{Values: [][]float64{{1}}}}},
	} {
		img, err := png.DecodeConfig(bytes.NewReader(drawn(t, p, Output{Format: PNG, Size: Size{Width: 2, Height: 1}, DPI: 72})))
		if err != nil || img.Width != 2 || img.Height != 1 {
			t.Errorf("got %+v, %v", img, err)
		}
	}
}
