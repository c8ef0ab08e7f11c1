package chart

import (
	"fmt"
	"image"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	imagedraw "golang.org/x/image/draw"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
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

// newCanvas returns an empty picture, and a canvas on it that enlarges what is drawn by zoom.
func newCanvas(out Output, zoom float64) (io.WriterTo, draw.Canvas, error) {
	width, height := vg.Length(out.Width), vg.Length(out.Height)
	across, down := width.Dots(float64(out.DPI)), height.Dots(float64(out.DPI))
	if min(across, down) < 1 || across*down > maxPixels && out.Format == PNG {
		return nil, draw.Canvas{}, fmt.Errorf(
			"a figure cannot be %.0f by %.0f pixels: the limits are 1 on each side and %s in all; change its size or resolution",
			across, down, Number(maxPixels, 0))
	}
	var picture vg.CanvasWriterTo
	switch out.Format {
	case PNG:
		// The resolution does the zooming, as vgimg's Scale would leave lines thin and blur text.
		dpi := max(1, math.Floor(float64(out.DPI)*zoom))
		size := vgimg.UseWH(vg.Length(across/dpi)*vg.Inch, vg.Length(down/dpi)*vg.Inch)
		picture = pngCanvas{vgimg.PngCanvas{Canvas: vgimg.NewWith(size, vgimg.UseDPI(int(dpi)))}}
		return picture, draw.New(picture), nil
	case SVG:
		picture = &svgCanvas{Canvas: vgsvg.New(width, height)}
	case PDF:
		makePDFsReproducible()
		picture = pdfCanvas{vgpdf.New(width, height), map[int]bool{}}
	default:
		return nil, draw.Canvas{}, fmt.Errorf("%q is not a picture format; choose svg, png or pdf", out.Format)
	}
	picture.Scale(zoom, zoom)
	return picture, draw.NewCanvas(picture, width/vg.Length(zoom), height/vg.Length(zoom)), nil
}

// svgCanvas names fonts that most systems have, and holds each text to its width where they have none of them.
type svgCanvas struct {
	*vgsvg.Canvas
	textWidths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.textWidths = append(c.textWidths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var svg strings.Builder
	if _, err := c.Canvas.WriteTo(&svg); err != nil {
		return 0, err
	}
	// Drawn text cannot match any of these, since its quotes and brackets are escaped.
	parts := strings.Split(strings.NewReplacer(
		`"font-family:Liberation Sans;font-variant:normal;`, `"font-family:Arial,Liberation Sans,Helvetica,sans-serif;`,
		`font-weight:normal;font-style:normal;font-size:`, `font-size:`,
		`xlink:href="data:image/jpg`, `preserveAspectRatio="none" xlink:href="data:image/png`,
	).Replace(svg.String()), "<text ")
	for i, width := range c.textWidths {
		parts[i+1] = fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, width, parts[i+1])
	}
	return strings.NewReader(strings.Join(parts, "<text ")).WriteTo(w)
}

// pngCanvas draws text more sharply than vgimg does.
type pngCanvas struct{ vgimg.PngCanvas }

func (c pngCanvas) FillString(face font.Face, at vg.Point, text string) {
	pixel := vg.Inch / vg.Length(c.DPI())
	at.Y = pixel * vg.Length(math.Round(float64(at.Y/pixel)))
	// It goes letter by letter, since x/image kerns every size of text alike, which runs small letters together.
	for i, r := range text {
		letter := string(r)
		c.PngCanvas.FillString(face, at.Add(vg.Point{X: face.Width(text[:i]+letter) - face.Width(letter)}), letter)
	}
}

// makePDFsReproducible changes settings of the whole process, as vgpdf keeps its document to itself.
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
	var encoded []byte
	for _, r := range strings.ReplaceAll(text, minus, "–") {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	// No text is bold, because vgpdf would embed a second font under the first one's file name.
	c.Canvas.FillString(font.DefaultCache.Lookup(sans(0), face.Font.Size), at, string(encoded))
}

func (c pdfCanvas) DrawImage(r vg.Rectangle, img image.Image) {
	// Images are stored in order of width, and equal ones at random, so each is stretched to a width of its own.
	width := img.Bounds().Dx()
	for c.imageWidths[width] {
		width++
	}
	c.imageWidths[width] = true
	stretched := image.NewNRGBA(image.Rect(0, 0, width, img.Bounds().Dy()))
	imagedraw.NearestNeighbor.Scale(stretched, stretched.Rect, img, img.Bounds(), imagedraw.Src, nil)
	// vgpdf draws images upside down.
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: r.Min.Y + r.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(r, stretched)
}
