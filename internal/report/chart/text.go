package chart

import (
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// sans is Liberation Sans. It has the widths of Arial, which stands in for it in SVG.
func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// plainText draws text as it is. Gonum's other handler would read it as LaTeX.
var plainText = text.Plain{Fonts: font.DefaultCache}

// measuredText remembers the size of each text in one font. Gonum asks for those of an axis's labels some twenty times.
type measuredText struct {
	text.Plain
	extents font.Extents
	widths  map[string]vg.Length
}

// restyled returns one of gonum's styles, with its alignment, in the theme's font.
func restyled(style text.Style, f font.Font, c Color) text.Style {
	style.Font, style.Color = f, c
	style.Handler = measuredText{Plain: plainText, extents: plainText.Extents(f), widths: map[string]vg.Length{}}
	return style
}

func (m measuredText) Extents(font.Font) font.Extents { return m.extents }

func (m measuredText) Box(s string, f font.Font) (width, height, depth vg.Length) {
	if _, known := m.widths[s]; !known {
		m.widths[s], _, _ = m.Plain.Box(s, f)
	}
	return m.widths[s], m.extents.Ascent, m.extents.Descent
}

// capitalsCentred puts the middle of a text's capitals at the height that it is given.
const capitalsCentred text.YAlignment = -0.394

func textStyle(size vg.Length, c Color, align text.XAlignment) text.Style {
	return text.Style{Font: sans(size), Color: c, XAlign: align, YAlign: capitalsCentred, Handler: plainText}
}

var (
	titleStyle = text.Style{
		Font:  font.Font{Typeface: "Liberation", Variant: "Sans", Weight: xfont.WeightBold, Size: 11},
		Color: Ink, YAlign: capitalsCentred, Handler: plainText,
	}
	noteStyle  = textStyle(9, muted, draw.XRight)
	tickStyle  = textStyle(9, muted, draw.XLeft)
	smallStyle = textStyle(7.5, Ink, draw.XCenter)
)

// shorten makes a text printable. If it is too wide it cuts out the middle, since names often differ only at their ends.
func shorten(style text.Style, s string, room vg.Length) string {
	s = printable(s)
	runes := []rune(s)
	for keep := min(len(runes)-1, int(4*room/style.Font.Size)); keep > 1 && style.Width(s) > room; keep-- {
		s = string(runes[:keep/2]) + "…" + string(runes[len(runes)-(keep+1)/2:])
	}
	return s
}

// printable has one space for each run of blanks and of what XML cannot hold.
func printable(s string) string {
	blank := func(r rune) bool { return r == ' ' || !unicode.IsGraphic(r) }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "\uFFFD"), blank), " ")
}
