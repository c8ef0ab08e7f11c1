package chart

import (
	"image/color"
	"math"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Color is 0xRRGGBB, and opaque. The zero value is black.
type Color uint32

// Okabe and Ito's colours, which colour-blind readers can tell apart, and greys.
const (
	Blue      Color = 0x0072b2
	Orange    Color = 0xe69f00
	Green     Color = 0x009e73
	Vermilion Color = 0xd55e00
	Sky       Color = 0x56b4e9
	Purple    Color = 0xcc79a7
	Ink       Color = 0x1d242b
	Grey      Color = 0x9aa1a9

	muted Color = 0x59626c
	faint Color = 0xe8ebee
	white Color = 0xffffff
)

// Palette returns the colour of the i-th series. After eight they repeat.
func Palette(i int) Color {
	return [...]Color{Blue, Orange, Green, Vermilion, Sky, Purple, Ink, Grey}[i%8]
}

// RGBA makes it a color.Color.
func (c Color) RGBA() (r, g, b, a uint32) { return c.withAlpha(255).RGBA() }

func (c Color) withAlpha(alpha uint8) color.NRGBA {
	return color.NRGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: alpha}
}

// Tint returns the colour at a strength from 0, which is white, to 1.
func (c Color) Tint(strength float64) Color { return mix(white, c, strength) }

func mix(from, to Color, share float64) (mixed Color) {
	for shift := 0; shift < 24; shift += 8 {
		a, b := float64(from>>shift&0xff), float64(to>>shift&0xff)
		mixed |= Color(math.Round(a+share*(b-a))) << shift
	}
	return mixed
}

// viridis maps 0 to 1 on colours of steadily rising lightness.
func viridis(share float64) Color {
	stops := [...]Color{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	at := min(max(share, 0), 1) * float64(len(stops)-1)
	i := min(int(at), len(stops)-2)
	return mix(stops[i], stops[i+1], at-float64(i))
}

// faces are the regular and the bold font. They have the widths of Arial, which stands in for them in SVG.
var faces = sync.OnceValue(func() (faces [2]font.Face) {
	for i, ttf := range [][]byte{liberationsansregular.TTF, liberationsansbold.TTF} {
		parsed, err := opentype.Parse(ttf)
		if err != nil {
			panic(err) // the fonts are part of the program
		}
		faces[i] = font.Face{Face: parsed, Font: font.Font{Typeface: "Liberation", Variant: "Sans"}}
	}
	faces[1].Font.Weight = xfont.WeightBold
	return faces
})

// pen is a style of text.
type pen struct {
	size  vg.Length
	color Color
	bold  bool
}

var (
	titlePen = pen{11, Ink, true}
	labelPen = pen{10, Ink, false}
	tickPen  = pen{9, muted, false}
	keyPen   = pen{9, Ink, false}
	smallPen = pen{7.5, Ink, false}
)

// How much of a text lies before its place.
const (
	flushLeft  = 0
	centred    = 0.5
	flushRight = 1
)

func (p pen) face() font.Face {
	face := faces()[0]
	if p.bold {
		face = faces()[1]
	}
	face.Font.Size = p.size
	return face
}

func (p pen) width(text string) vg.Length {
	face := p.face()
	return face.Width(printable(text))
}

// write draws a line of text whose capitals are centred on the height of at.
func (p pen) write(c draw.Canvas, at vg.Point, align vg.Length, text string) {
	const halfCapital = 0.345
	if text = printable(text); text != "" {
		c.SetColor(p.color)
		c.FillString(p.face(), vg.Point{X: at.X - align*p.width(text), Y: at.Y - halfCapital*p.size}, text)
	}
}

// writeTurned draws text that reads upwards at an angle.
func (p pen) writeTurned(c draw.Canvas, at vg.Point, radians float64, align vg.Length, text string) {
	c.Push()
	c.Translate(at)
	c.Rotate(radians)
	p.write(c, vg.Point{}, align, text)
	c.Pop()
}

// shorten cuts out the middle of a text that is too wide, since names often differ only at their ends.
func (p pen) shorten(text string, room vg.Length) string {
	runes := []rune(text)
	for keep := min(len(runes)-1, int(4*room/p.size)); keep > 1 && p.width(text) > room; keep-- {
		text = string(runes[:keep/2]) + "…" + string(runes[len(runes)-(keep+1)/2:])
	}
	return text
}

// printable has one space for each run of blanks and of what XML cannot hold.
func printable(text string) string {
	blank := func(r rune) bool { return r == ' ' || !unicode.IsGraphic(r) }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), blank), " ")
}

func solid(c Color, width vg.Length) draw.LineStyle { return draw.LineStyle{Color: c, Width: width} }

func stroke(c Color, width vg.Length, dashed bool) draw.LineStyle {
	style := solid(c, width)
	if dashed {
		style.Dashes = []vg.Length{4, 2.5}
	}
	return style
}

func fill(c draw.Canvas, color Color, r vg.Rectangle) {
	c.SetColor(color)
	c.Fill(r.Path())
}

func rectangle(x0, y0, x1, y1 vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: min(x0, x1), Y: min(y0, y1)}, Max: vg.Point{X: max(x0, x1), Y: max(y0, y1)}}
}

func outline(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min}
}
