package chart

import (
	"fmt"
	"image"
	imagedraw "image/draw"
	"io"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file, named by its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// Formats lists them all.
func Formats() []Format { return []Format{SVG, PNG, PDF} }

// maxPixels keeps an image under 200 MB of memory.
const maxPixels = 50e6

// pixelsPerPoint is the resolution. Dense layers of a vast vector figure get less than was asked for.
func (out Output) pixelsPerPoint() float64 {
	return min(float64(out.DPI)/72, math.Sqrt(maxPixels/(out.Width*out.Height)))
}

func newCanvas(out Output) (vg.CanvasWriterTo, error) {
	width, height := vg.Length(out.Width), vg.Length(out.Height)
	if across, down := width.Dots(float64(out.DPI)), height.Dots(float64(out.DPI)); min(across, down) < 1 || across*down > maxPixels && out.Format == PNG {
		return nil, fmt.Errorf("a figure cannot be %.0f by %.0f pixels, as the limits are 1 and %s in all; change its size or resolution", across, down, Number(maxPixels, 0))
	}
	switch out.Format {
	case SVG:
		return &svgCanvas{Canvas: vgsvg.New(width, height)}, nil
	case PNG:
		return &pngCanvas{PngCanvas: vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(out.DPI))}, zoom: 1}, nil
	case PDF:
		makePDFsReproducible()
		return pdfCanvas{vgpdf.New(width, height), map[int]bool{}}, nil
	default:
		return nil, fmt.Errorf("%q is not a picture format; choose svg, png or pdf", out.Format)
	}
}

// svgCanvas names fonts that most systems have, and holds each text to its width where they have none of them.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var svg strings.Builder
	if _, err := c.Canvas.WriteTo(&svg); err != nil {
		return 0, err
	}
	// Drawn text cannot match any of these, since its quotes and brackets are escaped.
	parts := strings.Split(strings.NewReplacer(
		`"font-family:Liberation Sans;`, `"font-family:Arial,Liberation Sans,Helvetica,sans-serif;`,
		`xlink:href="data:image/jpg`, `preserveAspectRatio="none" xlink:href="data:image/png`,
	).Replace(svg.String()), "<text ")
	for i, width := range c.widths {
		parts[i+1] = fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, width, parts[i+1])
	}
	n, err := io.WriteString(w, strings.Join(parts, "<text "))
	return int64(n), err
}

// pngCanvas zooms lines and text itself: vgimg would leave the first thin, and blur the second.
type pngCanvas struct {
	vgimg.PngCanvas
	zoom vg.Length
}

func (c *pngCanvas) Scale(x, y float64) {
	c.zoom = vg.Length(x)
	c.PngCanvas.Scale(x, y)
}

func (c *pngCanvas) SetLineWidth(width vg.Length) { c.PngCanvas.SetLineWidth(width * c.zoom) }

func (c *pngCanvas) SetLineDash(dashes []vg.Length, offset vg.Length) {
	dashes = slices.Clone(dashes)
	for i := range dashes {
		dashes[i] *= c.zoom
	}
	c.PngCanvas.SetLineDash(dashes, offset*c.zoom)
}

func (c *pngCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.Push()
	defer c.Pop()
	c.PngCanvas.Scale(float64(1/c.zoom), float64(1/c.zoom))
	face.Font.Size *= c.zoom
	pixel := vg.Inch / vg.Length(c.DPI())
	at = vg.Point{X: at.X * c.zoom, Y: pixel * vg.Length(math.Round(float64(at.Y*c.zoom/pixel)))}
	// Letter by letter, since x/image kerns every size of text alike, which runs small letters together.
	for i, r := range text {
		letter := string(r)
		c.PngCanvas.FillString(face, at.Add(vg.Point{X: face.Width(text[:i]+letter) - face.Width(letter)}), letter)
	}
}

// These can only be set for the whole process, as vgpdf keeps its document to itself.
var makePDFsReproducible = sync.OnceFunc(func() {
	fpdf.SetDefaultCatalogSort(true)
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
})

// pdfCanvas gives vgpdf text and images in the only forms that it draws rightly.
type pdfCanvas struct {
	*vgpdf.Canvas
	imageWidths map[int]bool
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	regular := faces()[0] // it would embed a second font under the first one's file name
	regular.Font.Size = face.Font.Size
	var encoded []byte
	for _, r := range strings.ReplaceAll(text, minus, "–") {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(regular, at, string(encoded))
}

func (c pdfCanvas) DrawImage(r vg.Rectangle, img image.Image) {
	// Images are stored in order of width, and equal ones at random. Clear columns make each differ.
	padded := img.Bounds()
	for c.imageWidths[padded.Dx()] {
		padded.Max.X++
	}
	c.imageWidths[padded.Dx()] = true
	r.Max.X = r.Min.X + r.Size().X*vg.Length(padded.Dx())/vg.Length(img.Bounds().Dx())
	full := image.NewNRGBA(padded)
	imagedraw.Draw(full, full.Rect, img, image.Point{}, imagedraw.Src)
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: r.Min.Y + r.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(r, full)
}
