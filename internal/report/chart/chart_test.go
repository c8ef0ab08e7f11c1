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
		{Axis{Log: true}, []float64{0, 100, 3e6}, "100 1,000 10,000 100,000 1e6"},
		{Axis{Log: true}, []float64{1, 20}, "1 2 5 10 20"},
		{Axis{}, []float64{50, 50, math.NaN()}, "48 49 50 51 52"},
		{Axis{}, nil, "0.0 0.2 0.4 0.6 0.8 1.0"},
	} {
		data := emptyExtent()
		data.add(c.data...)
		s := c.axis.fit(data)
		var labels []string
		for _, tick := range s.ticks(5) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%+v on %v: got %s, want %s", c.axis, c.data, got, c.want)
		}
	}
}

func TestThinningKeepsRoundNumbers(t *testing.T) {
	var ticks []tick
	for i := range 40 {
		ticks = append(ticks, tick{label: strconv.FormatFloat(float64(i+1)/10, 'f', -1, 64)})
	}
	if got := thin(ticks, 15, 100); !slices.Equal(got, []tick{{0, "1"}, {0, "2"}, {0, "3"}, {0, "4"}}) {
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
	tens, few, many := Axis{Max: 10}, Axis{Names: make([]string, 3), Ascending: true}, Axis{Names: make([]string, 60), Ascending: true}
	nines, yellow := slices.Repeat([]float64{9}, 2*manyPoints), viridis(1)
	for name, p := range map[string]Panel{
		"dot":        {X: tens, Y: tens, Layers: []Layer{Points{X: nines[:1], Y: nines[:1], Color: yellow}}},
		"dots":       {X: tens, Y: tens, Layers: []Layer{Points{X: nines, Y: nines, Color: yellow}}},
		"rectangle":  {X: tens, Y: tens, Layers: []Layer{Rects{Rects: []Rect{{8, 8, 20, 20}}, Color: yellow}}},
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
			if r, g, b, _ := img.At(x, y).RGBA(); Color(r>>8<<16|g>>8<<8|b>>8) != yellow {
				continue
			} else if x > 340 && y < 250 {
				inside++
			} else {
				outside++
			}
		}
		if inside == 0 || outside > 0 {
			t.Errorf("%s: %d pixels in the upper right, and %d elsewhere", name, inside, outside)
		}
	}
}

func TestOnlyAPNGCanBeTooLarge(t *testing.T) {
	if err := (Figure{Panels: []Panel{{}}}).Write(io.Discard, Output{Format: PNG, DPI: 100_000}); err == nil || !strings.Contains(err.Error(), "limits") {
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
		c.texts, c.boxes = append(c.texts, text), append(c.boxes, rectangle(at.X, at.Y, at.X+face.Width(text), at.Y+0.7*face.Font.Size))
	}
}

func anyText(t *rapid.T) string {
	piece := rapid.SampledFrom([]string{"a", "Wide name ", "<text ", "</svg>", "&", `"`, "\x00", "\xff", "\n", "蛋白", "12"})
	return strings.Join(rapid.SliceOfN(piece, 0, 12).Draw(t, "text"), "")
}

func anyPanel(t *rapid.T) Panel {
	n := rapid.IntRange(0, 30).Draw(t, "n")
	unit, offset := math.Pow10(rapid.IntRange(-6, 9).Draw(t, "unit")), rapid.SampledFrom([]float64{0, 0, 1000}).Draw(t, "offset")
	values := func() []float64 {
		return rapid.SliceOfN(rapid.OneOf(
			rapid.Map(rapid.IntRange(-50, 100), func(i int) float64 { return offset + unit*float64(i) }),
			rapid.SampledFrom([]float64{0, math.NaN(), math.Inf(1)})), n, n).Draw(t, "values")
	}
	names := rapid.SliceOfN(rapid.Custom(anyText), n, n).Draw(t, "names")
	p := Panel{Title: anyText(t), Note: anyText(t), X: Axis{Label: anyText(t)}, Y: Axis{Label: anyText(t), Log: rapid.Bool().Draw(t, "log")}}
	switch rapid.IntRange(0, 4).Draw(t, "kind") {
	case 0:
		p.Layers = []Layer{Band{anyText(t), values(), values(), values(), Sky}, Line{Name: anyText(t), X: values(), Y: values(), Steps: true}, Rule{At: unit}}
	case 1:
		p.Layers = []Layer{Sticks{X: values(), Y: values(), Labels: names}, Points{Name: anyText(t), X: values(), Y: values()}}
	case 2:
		p.X.Names, p.Layers = names, []Layer{Bars{Series: []Series{{Name: anyText(t), Values: values()}}}}
	case 3:
		p.Y.Names, p.Y.Log, p.Layers = names, false, []Layer{Bars{Series: []Series{{Values: values()}, {Values: values()}}, Horizontal: true, Stacked: true}}
	default:
		p.X.Names, p.Y, p.Layers = names, Axis{Names: []string{"a", "b"}}, []Layer{Heat{Values: [][]float64{values(), values()}}}
	}
	return p
}

func TestAnyPanelIsWellFormedAndItsTextsStayApart(t *testing.T) {
	testkit.Check(t, "300", func(r *rapid.T) {
		p := anyPanel(r)
		for decoder := xml.NewDecoder(bytes.NewReader(drawn(t, p, Output{Format: SVG, DPI: 20}))); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				r.Fatal(err)
			}
			if element, ok := token.(xml.StartElement); ok && element.Name.Local == "path" {
				if d := element.Attr[0].Value; strings.Contains(d, "NaN") || strings.Contains(d, "Inf") {
					r.Fatalf("a path is %s", d)
				}
			}
		}
		width, height := vg.Length(p.Size().Width), vg.Length(p.Size().Height)
		places := &textPlaces{Canvas: vgsvg.New(width, height)}
		whole := draw.NewCanvas(places, width, height)
		p.draw(whole, 0.2)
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
	})
}
