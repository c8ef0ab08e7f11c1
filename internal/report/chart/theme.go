package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/plotter"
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
func (c Color) Tint(strength float64) (tint Color) {
	for _, shift := range []int{0, 8, 16} {
		channel := float64(c >> shift & 0xff)
		tint |= Color(math.Round(255-strength*(255-channel))) << shift
	}
	return tint
}

// paleTint is the strength of the colour inside histograms and boxes.
const paleTint = 0.35

func solid(c Color, width vg.Length) draw.LineStyle { return draw.LineStyle{Color: c, Width: width} }

// outlined is the style of a shape with a line around a tint of its colour.
func outlined(c Color, tint float64) *plotter.Polygon {
	return &plotter.Polygon{Color: c.Tint(tint), LineStyle: solid(c, 0.8)}
}
