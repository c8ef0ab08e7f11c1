package compare

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// figure is a column of numbers in summary.tsv. An objective sees the same columns.
type figure struct {
	name string
	of   func(*comparison.Cell) float64
}

// figures lists the columns from the enzyme's name up to the axes of a sweep.
func (o *Outcome) figures() []figure {
	type cell = *comparison.Cell
	limit := func(length int) float64 {
		if length == 0 {
			return math.NaN()
		}
		return float64(length)
	}
	figures := []figure{
		{"missed", func(c cell) float64 { return float64(o.Settings[c.Row].Missed) }},
		{"min_length", func(c cell) float64 { return limit(o.Settings[c.Row].MinLength) }},
		{"max_length", func(c cell) float64 { return limit(o.Settings[c.Row].MaxLength) }},
		{"peptides", func(c cell) float64 { return float64(c.Distinct) }},
		{"unique", func(c cell) float64 { return float64(c.All.Unique) }},
		{"coverage", func(c cell) float64 { return c.All.Coverage() }},
		{"proteins_1_unique", func(c cell) float64 { return float64(c.All.WithOne) }},
		{"proteins_2_unique", func(c cell) float64 { return float64(c.All.WithTwo) }},
		{"rank", func(c cell) float64 { return float64(c.Rank) }},
	}
	if !o.Targeted {
		return figures
	}
	figures = append(figures, []figure{
		{"target_unique", func(c cell) float64 { return float64(c.Targets.Unique) }},
		{"targets_1_unique", func(c cell) float64 { return float64(c.Targets.WithOne) }},
		{"targets_2_unique", func(c cell) float64 { return float64(c.Targets.WithTwo) }},
		{"target_coverage", func(c cell) float64 { return c.Targets.Coverage() }},
		{"target_unique_coverage", (*comparison.Cell).UniqueCoverage},
	}...)
	if o.Sites == nil {
		return figures
	}
	return append(figures, []figure{
		{"sites_covered", func(c cell) float64 { return float64(c.SitesCovered) }},
		{"sites_uniquely_covered", func(c cell) float64 { return float64(c.SitesUniquelyCovered) }},
	}...)
}

func (o *Outcome) writeSummary(w io.Writer) error {
	figures := o.figures()
	names := slices.Concat(lists.Map(figures, func(f figure) string { return f.name }), o.Sweep.Names())
	if o.Scored {
		names = append(names, "objective")
	}
	t := table.NewTSV(w, "enzyme", names...)
	for _, c := range o.cells() {
		t.Text(o.Enzymes[c.Enzyme])
		for _, f := range figures {
			t.Float(f.of(c))
		}
		o.putPoint(t, c.Row)
		if o.Scored {
			t.Float(c.Score)
		}
		t.End()
	}
	return t.Flush()
}

// rankByObjective has a plugin score the rows of the summary, and ranks the cells by that.
func (o *Outcome) rankByObjective(ctx context.Context, host *plugin.Host, objective plugin.Ref) error {
	cells := o.cells()
	grid := &pluginv1.Grid{Command: "compare", Cells: uint32(len(cells)), Columns: []*pluginv1.GridColumn{
		{Name: "enzyme", Texts: lists.Map(cells, func(c *comparison.Cell) string { return o.Enzymes[c.Enzyme] })},
	}}
	for _, f := range o.figures() {
		grid.Columns = append(grid.Columns, &pluginv1.GridColumn{Name: f.name, Numbers: lists.Map(cells, f.of)})
	}
	points := lists.Map(cells, func(c *comparison.Cell) int { return o.PointOf(c.Row) })
	grid.Columns = append(grid.Columns, plugin.SweepColumns(o.Sweep, points)...)
	scores, err := host.Judge(ctx, objective, grid)
	if err != nil {
		return err
	}
	for i, c := range cells {
		c.Score = scores[i]
	}
	o.RankByScores()
	return nil
}
