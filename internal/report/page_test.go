package report

import (
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/report/chart"
)

func written(t *testing.T, p Page) string {
	t.Helper()
	var html strings.Builder
	if err := p.Write(&html); err != nil {
		t.Fatal(err)
	}
	return html.String()
}

func TestTextIsNeverMarkup(t *testing.T) {
	const text = `"><i>`
	rows := [][]Cell{{{text, text}}, {{"link", "javascript:x#1/report.html"}}}
	html := written(t, Page{
		Title: text, Headline: text, Intro: text, Facts: []Fact{{text, text, text}}, Warnings: []string{text},
		Sections: []Section{{
			Title: text, Intro: text,
			Tables:  []Table{{Caption: text, Head: []string{text}, Rows: rows}},
			Figures: []chart.Figure{{Title: text, Caption: text, Panels: []chart.Panel{{Title: text}}}},
		}},
	})
	if strings.Contains(html, "<i>") || strings.Count(html, "&#34;&gt;&lt;i&gt;") != 18 {
		t.Errorf("the text is there %d times as text:\n%s", strings.Count(html, "&#34;&gt;&lt;i&gt;"), html)
	}
	if !strings.Contains(html, `href="./javascript:x%231/report.html"`) {
		t.Errorf("the link is not a path:\n%s", html)
	}
}

func TestEmptyPartsAreLeftOut(t *testing.T) {
	table := Table{Head: []string{"", "Absent"}}
	table.AddRow("a", "", Count(1234), Percent(0.5))
	table.AddRow("1", "", "", "−2")
	html := written(t, Page{Sections: []Section{
		{Title: "Absent", Tables: []Table{{Caption: "Absent"}}, Figures: []chart.Figure{{Title: "Absent"}}},
		{Title: "Present", Tables: []Table{table}},
	}})
	const firstRow = `<td>a</td><td class="number">1,234</td><td class="number">50.0%</td>`
	if strings.Contains(html, "Absent") || !strings.Contains(html, firstRow) || !strings.Contains(html, "<td>1</td>") {
		t.Error(html)
	}
}

func TestPicturesAreDescribed(t *testing.T) {
	x, y := chart.Axis{Label: "Time"}, chart.Axis{Label: "Mass"}
	for want, panel := range map[string]chart.Panel{
		"Figure":                           {},
		"Figure. Time":                     {X: x},
		"Figure. Panel. Mass":              {Title: "Panel", Y: y},
		"Figure. Panel. Mass against Time": {Title: "Panel", X: x, Y: y},
	} {
		if got := describe("Figure", panel); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWords(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Counted(0, "run"), "0 runs"},
		{Counted(1, "run"), "1 run"},
		{Counted(int64(6621), "protein"), "6,621 proteins"},
		{Percent(0.9234), "92.3%"},
		{Percent(math.NaN()), ""},
		{Capital("no candidate"), "No candidate"},
		{Capital(""), ""},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
