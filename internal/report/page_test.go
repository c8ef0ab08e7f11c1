package report

import (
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
	html := written(t, Page{
		Title: text, Headline: text, Intro: text, Facts: []Fact{{text, text, text}}, Warnings: []string{text},
		Sections: []Section{{
			Title: text, Intro: text,
			Tables:  []Table{{Caption: text, Head: []string{text}, Rows: [][]Cell{{{text, text}}, {{"link", "javascript:x#1/report.html"}}}}},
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
	html := written(t, Page{Sections: []Section{
		{Title: "Absent", Tables: []Table{{Caption: "Absent"}}, Figures: []chart.Figure{{Title: "Absent"}}},
		{Title: "Present", Tables: []Table{{Head: []string{"", "Absent"}, Rows: [][]Cell{Row("a", "", Count(1234), Percent(0.5)), Row("1", "", "", "−2")}}}},
	}})
	if strings.Contains(html, "Absent") || !strings.Contains(html, `<td>a</td><td class="number">1,234</td><td class="number">50.0%</td>`) || !strings.Contains(html, "<td>1</td>") {
		t.Error(html)
	}
}
