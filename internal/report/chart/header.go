package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	titleHeight = 16
	// headerGap separates the header from the plot.
	headerGap = 3
	// tallestHeader keeps a long legend from crowding out the data. Further entries are left out.
	tallestHeader = 100
)

// header is the title, the legend and the note of a panel. They stand above the data, so they never cover any.
type header struct {
	title, note   string
	width, height vg.Length
	// entries each hold one name. A plot.Legend can only stack its names, and these run along lines.
	entries []plot.Legend
	// lineEnd is how much of the last line is taken.
	lineEnd vg.Length
}

func newHeader(title string, width vg.Length) header {
	h := header{title: shorten(titleStyle, title, width), width: width, lineEnd: width}
	if title != "" {
		h.height = titleHeight
	}
	return h
}

// add enters a layer in the legend, if it has a name.
func (h *header) add(name string, sample plot.Thumbnailer) {
	h.addEntry(name, Ink, spacedSample{sample})
}

// spacedSample leaves more room between a sample and its name than gonum does.
type spacedSample struct{ sample plot.Thumbnailer }

func (s spacedSample) Thumbnail(c *draw.Canvas) {
	narrower := draw.Crop(*c, 0, -2, 0, 0)
	s.sample.Thumbnail(&narrower)
}

// addNote puts the note beside the title if there is room, and otherwise after the legend.
func (h *header) addNote(note string) {
	note = printable(note)
	if h.title != "" && titleStyle.Width(h.title)+noteStyle.Width(note)+2*margin < h.width {
		h.note = note
	} else {
		h.addEntry(note, muted)
	}
}

func (h *header) addEntry(name string, color Color, samples ...plot.Thumbnailer) {
	const sampleWidth, gap = 13, 10
	if name == "" || h.height > tallestHeader {
		return
	}
	entry := plot.Legend{
		TextStyle: text.Style{Font: sans(9), Color: color, Handler: plainText, YAlign: -0.05},
		Top:       true, Left: true, YPosition: draw.PosBottom, ThumbnailWidth: vg.Length(sampleWidth * len(samples)),
	}
	entry.Add(shorten(entry.TextStyle, name, h.width-sampleWidth-3), samples...)
	width := entry.Rectangle(draw.Canvas{}).Size().X
	if h.lineEnd+width > h.width {
		h.lineEnd = 0
		h.height += lineHeight
	}
	entry.XOffs, entry.YOffs = h.lineEnd, lineHeight-h.height
	h.lineEnd += width + gap
	h.entries = append(h.entries, entry)
}

// draw writes the header at the top of a panel's tile.
func (h *header) draw(tile draw.Canvas) {
	tile.FillText(titleStyle, vg.Point{X: tile.Min.X, Y: tile.Max.Y - 5}, h.title)
	tile.FillText(noteStyle, vg.Point{X: tile.Max.X, Y: tile.Max.Y - 5.7}, h.note)
	for _, entry := range h.entries {
		entry.Draw(tile)
	}
}
