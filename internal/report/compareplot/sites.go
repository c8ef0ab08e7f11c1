package compareplot

import (
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// sitesPanel has a bar for the sites that each cell covers.
func (r Report) sitesPanel(cells []*comparison.Cell) chart.Panel {
	unique := lists.Map(cells, func(c *comparison.Cell) float64 { return float64(c.SitesUniquelyCovered) })
	shared := lists.Map(cells, func(c *comparison.Cell) float64 { return float64(c.SitesCovered - c.SitesUniquelyCovered) })
	return chart.Panel{
		Title: "Covered sites", X: chart.Axis{Label: "Sites, of " + report.Count(len(r.Sites)), Whole: true}, Y: r.enzymeAxis(cells),
		Layers: []chart.Layer{chart.Bars{Labelled: true, Series: []chart.Series{
			{Name: "by unique peptides", Values: unique, Color: chart.Blue},
			{Name: "by shared ones only", Values: shared, Color: chart.Orange},
		}}},
	}
}

func (r Report) sitesTable(ranking []*comparison.Cell) report.Table {
	t := report.Table{
		Caption: "The ranking in numbers", Folded: len(ranking) > foldedRows,
		Head: []string{"Rank", "Enzyme", "Sites covered", "By a unique peptide", "Coverage of the targets"},
	}
	for _, c := range ranking {
		t.AddRow(report.Count(c.Rank), r.Enzymes[c.Enzyme], report.Count(c.SitesCovered), report.Count(c.SitesUniquelyCovered),
			percent(c.Targets.Coverage()))
	}
	return t
}

// siteRules mark the sites of a protein on its map. Only the first has a name, so that the legend has one entry.
func (r Report) siteRules(protein int) (rules []chart.Layer) {
	name := "site"
	for _, site := range r.Sites {
		if site.Protein == protein {
			rules = append(rules, chart.Rule{Name: name, At: float64(site.At + 1), Color: chart.Ink})
			name = ""
		}
	}
	return rules
}
