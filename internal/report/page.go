// Package report writes pages of figures and tables as one HTML file, which
// needs no network and no script. All text is shown as it is, never as markup.
package report

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"math"
	"runtime"
	"strings"
	"unicode/utf8"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Page opens with its result and its warnings, and goes on to the details.
type Page struct {
	// Title says what kind of page it is, and Headline what came out.
	Title, Headline string
	Intro           string
	Facts           []Fact
	Warnings        []string
	Sections        []Section
}

// Fact is a figure that stands out, such as "4,082", "transfers", "92% of the peptides".
type Fact struct{ Value, Label, Detail string }

// Section is one stage. It is left out if it has no table and no figure, and so is a figure without panels.
type Section struct {
	Title, Intro string
	Tables       []Table
	Figures      []chart.Figure
}

var (
	//go:embed page.html.tmpl
	layout string
	//go:embed page.css
	style string
)

// screenDPI keeps dense layers sharp on a fine screen.
const screenDPI = 170

// These are what the template sees.
type (
	sectionView struct {
		Section
		Tables  []Table
		Figures []figureView
	}
	figureView struct {
		chart.Figure
		Pictures []picture
	}
	// picture is one panel. Each is an image of its own, so that they rearrange on a narrow screen.
	picture struct {
		Source        template.HTMLAttr
		Alt           string
		Width, Height int
		Wide          bool
	}
)

// Write draws the figures, on all cores, and writes the page.
func (p Page) Write(w io.Writer) error {
	var sections []sectionView
	var painters errgroup.Group
	painters.SetLimit(runtime.GOMAXPROCS(0))
	for _, s := range p.Sections {
		view := sectionView{Section: s}
		for _, t := range s.Tables {
			if len(t.Rows) > 0 {
				view.Tables = append(view.Tables, t.withoutEmptyColumns())
			}
		}
		for _, f := range s.Figures {
			pictures := make([]picture, len(f.Panels))
			for i, panel := range f.Panels {
				painters.Go(func() (err error) {
					defer panics.Contain(&err)
					return pictures[i].paint(f.Title, panel)
				})
			}
			if len(pictures) > 0 {
				view.Figures = append(view.Figures, figureView{f, pictures})
			}
		}
		if view.Tables != nil || view.Figures != nil {
			sections = append(sections, view)
		}
	}
	if err := painters.Wait(); err != nil {
		return err
	}
	page, err := template.New("page").Funcs(template.FuncMap{"numeric": numeric, "href": href}).Parse(layout)
	if err != nil {
		return err
	}
	css := strings.ReplaceAll(style, "\r", "") // as a browser sees it, also after a checkout on Windows
	sum := sha256.Sum256([]byte(css))
	out := bufio.NewWriterSize(w, 64<<10)
	err = page.Execute(validText{out}, struct {
		Page
		Sections  []sectionView
		Style     template.CSS
		StyleHash string
	}{p, sections, template.CSS(css), base64.StdEncoding.EncodeToString(sum[:])})
	return cmp.Or(err, out.Flush())
}

// validText mends text that is not UTF-8. A template writes each value whole, so no character is cut.
type validText struct{ w io.Writer }

func (v validText) Write(p []byte) (int, error) {
	text := p
	if !utf8.Valid(p) {
		text = bytes.ToValidUTF8(p, []byte("\uFFFD"))
	}
	_, err := v.w.Write(text)
	return len(p), err
}

func (p *picture) paint(figure string, panel chart.Panel) error {
	var svg bytes.Buffer
	if err := (chart.Figure{Panels: []chart.Panel{panel}}).Write(&svg, chart.Output{Format: chart.SVG, DPI: screenDPI}); err != nil {
		return fmt.Errorf("cannot draw %q: %w", figure, err)
	}
	const pixelsPerPoint = 96.0 / 72
	size := panel.Size()
	*p = picture{
		Source: template.HTMLAttr(`src="data:image/svg+xml;base64,` + base64.StdEncoding.EncodeToString(svg.Bytes()) + `"`),
		Alt:    describe(figure, panel),
		Width:  int(math.Round(size.Width * pixelsPerPoint)),
		Height: int(math.Round(size.Height * pixelsPerPoint)),
		Wide:   panel.Wide,
	}
	return nil
}

func describe(figure string, panel chart.Panel) string {
	parts := []string{figure}
	if panel.Title != "" {
		parts = append(parts, panel.Title)
	}
	if x, y := panel.X.Label, panel.Y.Label; x != "" && y != "" {
		parts = append(parts, y+" against "+x)
	} else if x+y != "" {
		parts = append(parts, x+y)
	}
	return strings.Join(parts, ". ")
}
