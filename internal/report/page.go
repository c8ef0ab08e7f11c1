// Package report writes pages of figures and tables as one HTML file, which
// needs no network and no script. All text is shown as it is, never as markup.
package report

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"math"
	"runtime"
	"slices"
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

// PageOpening begins every page of every release, and tells it from a user's own file.
const PageOpening = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'sha256-`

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
	pageView struct {
		Page
		Sections []sectionView
		// The page's security policy allows only the style sheet with this hash.
		Style     template.CSS
		StyleHash string
	}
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
	var painters errgroup.Group
	painters.SetLimit(runtime.GOMAXPROCS(0))
	var sections []sectionView
	for _, section := range p.Sections {
		view := section.view(&painters)
		if view.Tables != nil || view.Figures != nil {
			sections = append(sections, view)
		}
	}
	if err := painters.Wait(); err != nil {
		return err
	}
	// The template is parsed here, and not at the start of every command. It is part of the program, so it cannot fail.
	page := template.Must(template.New("page").Funcs(template.FuncMap{"numeric": numeric, "href": href}).Parse(layout))
	css := strings.ReplaceAll(style, "\r", "") // as a browser sees it, also after a checkout on Windows
	sum := sha256.Sum256([]byte(css))
	view := pageView{Page: p, Sections: sections, Style: template.CSS(css), StyleHash: base64.StdEncoding.EncodeToString(sum[:])}
	out := bufio.NewWriterSize(w, 64<<10)
	if err := page.Execute(validText{out}, view); err != nil {
		return err
	}
	return out.Flush()
}

// view leaves out what is empty, and has the painters draw the pictures, which are there once they have finished.
func (s Section) view(painters *errgroup.Group) sectionView {
	view := sectionView{Section: s}
	for _, table := range s.Tables {
		if len(table.Rows) > 0 {
			view.Tables = append(view.Tables, table.withoutEmptyColumns())
		}
	}
	for _, figure := range s.Figures {
		pictures := make([]picture, len(figure.Panels))
		for i, panel := range figure.Panels {
			painters.Go(func() (err error) {
				defer panics.Contain(&err)
				return pictures[i].paint(figure.Title, panel)
			})
		}
		if len(pictures) > 0 {
			view.Figures = append(view.Figures, figureView{figure, pictures})
		}
	}
	return view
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

// describe is the text that stands for a picture where it cannot be seen.
func describe(figure string, panel chart.Panel) string {
	axes := panel.Y.Label + panel.X.Label
	if panel.Y.Label != "" && panel.X.Label != "" {
		axes = panel.Y.Label + " against " + panel.X.Label
	}
	return strings.Join(slices.DeleteFunc([]string{figure, panel.Title, axes}, func(part string) bool { return part == "" }), ". ")
}
