package transferplot

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Page is the transfer's report.
func (t *Transfer) Page() (report.Page, error) {
	figures, err := t.drawAll()
	of := func(names ...string) (some []chart.Figure) {
		for _, name := range names {
			some = append(some, *figures[name])
		}
		return some
	}
	return report.Page{
		Title:    "Transfer report",
		Headline: fmt.Sprintf("%s of %s peptides transferred", report.Count(t.Performance.Transfers), report.Count(len(t.Matches))),
		Intro:    t.intro(),
		Facts:    t.facts(),
		Warnings: t.Warnings,
		Sections: []report.Section{
			{Title: "Result", Figures: of("outcome")},
			{
				Title: "Filters", Intro: "The size of the tables after each step. Filters that were off are not listed.",
				Tables: []report.Table{t.stageTable()}, Figures: of("scores", "fdr", "ppm"),
			},
			{
				Title: "Retention time", Intro: "Anchors are the peptides that both runs identified. They show how the time of one run maps on the other's.",
				Tables: []report.Table{modelTable(t.RT, "Residual scale (min)")}, Figures: of("rt-data", "rt-model", "rt-residuals"),
			},
			{Title: "Intensity", Tables: []report.Table{modelTable(t.Intensity, "Residual scale (log2)")}, Figures: of("intensity-data", "intensity-model")},
			{Title: "Features", Figures: of("features", "mobility")},
			{
				Title: "Tolerances", Intro: "Each window of the grid was tried on the peptides. Anchors, whose right feature is known, and decoys show how well it does.",
				Tables: []report.Table{t.bestTable()}, Figures: append(of("grid"), t.mobilityGrid()),
			},
			{Title: "Matching", Tables: []report.Table{t.agreementTable()}, Figures: of("matches", "zoom", "errors", "transfer-scores")},
			{Title: "Fragments", Tables: []report.Table{t.Fragments.table()}, Figures: of("peaks", "fragment-performance", "spectra")},
			{Title: "Proteins", Tables: t.proteinTables()},
			{Title: "Inputs", Intro: "log.txt has every step, and \"pepfleet plot\" draws any of these figures as SVG, PNG or PDF.", Tables: t.inputTables()},
		},
	}, err
}

// drawAll returns each plot by name. An absent one has no panels.
func (t *Transfer) drawAll() (map[string]*chart.Figure, error) {
	figures := map[string]*chart.Figure{}
	var plots errgroup.Group
	plots.SetLimit(runtime.GOMAXPROCS(0))
	for _, plot := range Plots() {
		figure := new(chart.Figure)
		figures[plot.Name] = figure
		plots.Go(func() (err error) {
			defer panics.Contain(&err)
			if *figure, err = plot.Draw(t, Options{}); errors.Is(err, ErrAbsent) {
				return nil
			}
			return err
		})
	}
	return figures, plots.Wait()
}

func (t *Transfer) intro() string {
	names := map[string]string{}
	for _, in := range t.Inputs {
		names[in.Role] = filepath.Base(in.Path)
	}
	if names["ident"] == "" || names["features"] == "" {
		return ""
	}
	return fmt.Sprintf("From the identifications of %s (the ident run) to the features of %s (the quant run).", names["ident"], names["features"])
}

func describeWindow(w transfer.Tolerance) string {
	text := fmt.Sprintf("%g ppm, %g sd", w.PPM, w.NSD)
	if w.IMDiff > 0 && !math.IsInf(w.IMDiff, 1) {
		text += fmt.Sprintf(", mobility %g", w.IMDiff)
	}
	return text
}

func share(part, whole int) string { return report.Percent(float64(part) / float64(whole)) }

func (t *Transfer) facts() []report.Fact {
	p := &t.Performance
	var facts []report.Fact
	if quantified := len(t.Matches) - p.Unquantified; quantified > 0 {
		facts = append(facts, report.Fact{Value: report.Count(quantified), Label: "peptides quantified", Detail: share(quantified, len(t.Matches)) + " of the ident run's"})
	}
	if own := len(t.Quant.Peptides); own > 0 {
		gain := report.Percent(p.Enrichment / 100)
		if p.Enrichment > 0 {
			gain = "+" + gain
		}
		facts = append(facts, report.Fact{Value: gain, Label: "gain", Detail: "of transfers on the quant run's own " + report.Count(own) + " peptides"})
	}
	if judged := p.Agreements[transfer.Agree] + p.Agreements[transfer.Disagree]; judged > 0 {
		facts = append(facts, report.Fact{Value: share(p.Agreements[transfer.Agree], judged), Label: "agree", Detail: "with the quant run, of " + report.Count(judged) + " transferred anchors"})
	}
	if !t.MaxQ.IsOff() {
		return append(facts, report.Fact{Value: fmt.Sprintf("%.4g%%", 100*float64(t.MaxQ)), Label: "limit on the q-value", Detail: "accepts the transfers, in place of a window"})
	}
	if rate := report.Percent(t.Choice.FalseRate); rate != "" {
		facts = append(facts, report.Fact{Value: rate, Label: "could be chance", Detail: "of the matches in the window, by decoys"})
	}
	how := "as given"
	if cells := len(t.Search.Counts); cells > 1 {
		how = fmt.Sprintf("best of %s, by %s", report.Count(cells), t.Choice.Criterion)
	}
	window := report.Fact{Value: describeWindow(transfer.Tolerance{PPM: t.Choice.PPM, NSD: t.Choice.NSD}), Label: "window", Detail: how}
	if !math.IsInf(t.Choice.IMDiff, 1) {
		window.Detail = fmt.Sprintf("with mobility %g; %s", t.Choice.IMDiff, how)
	}
	return append(facts, window)
}

func (t *Transfer) stageTable() report.Table {
	table := report.Table{Head: []string{"Step", "Kept if", "Ident rows", "Quant rows", "Feature rows"}}
	for _, s := range t.Stages {
		quant := report.Count(s.Quant)
		if t.Stages[0].Quant == 0 {
			quant = ""
		}
		if s.Rule != "off" {
			table.Rows = append(table.Rows, report.Row(words(s.Name), s.Rule, report.Count(s.Ident), quant, report.Count(s.Features)))
		}
	}
	return table
}

func modelTable(m *loess.Model, scale string) report.Table {
	if m == nil {
		return report.Table{}
	}
	return report.Table{
		Head: []string{"Anchors", "Span", "Anchors in each neighbourhood", scale},
		Rows: [][]report.Cell{report.Row(report.Count(m.N), fmt.Sprint(m.Span), report.Count(m.Q), chart.Number(m.S, 3))},
	}
}

func (t *Transfer) bestTable() report.Table {
	table := report.Table{Head: []string{"Best by", "Window", "Span", "Anchors found rightly", "Peptides with one candidate", "Right among anchors with one", "Estimated false"}}
	for _, criterion := range transfer.Criteria() {
		best, name := t.Search.Best(criterion), string(criterion)
		if criterion == t.Choice.Criterion {
			name += " (chosen)"
		}
		if len(t.Search.Counts) > 1 && !math.IsNaN(best.Value) {
			table.Rows = append(table.Rows, report.Row(name, describeWindow(best.Tolerance), strings.TrimPrefix(fmt.Sprint(best.Span), "NaN"),
				report.Percent(best.Model), report.Percent(best.Total), report.Percent(best.Details), report.Percent(best.FalseRate)))
		}
	}
	return table
}

func (t *Transfer) agreementTable() report.Table {
	table := report.Table{Head: []string{"Against the quant run's own identifications", "Count"}}
	if len(t.Quant.Peptides) == 0 {
		return table
	}
	p := &t.Performance
	add := func(what string, n int) { table.Rows = append(table.Rows, report.Row(what, report.Count(n))) }
	add("Anchors transferred to the feature that it identified", p.Agreements[transfer.Agree])
	add("Anchors transferred to another feature", p.Agreements[transfer.Disagree])
	missed := slices.DeleteFunc(slices.Clone(t.Matches), func(m transfer.Match) bool { return !m.Anchor || m.Code == 1 })
	add("Anchors not transferred", len(missed))
	return table
}

func (t *Transfer) proteinTables() []report.Table {
	const shown, listed = 10, 2000
	type protein struct {
		name, description            string
		peptides, quantified, gained int
	}
	byName := map[string]protein{}
	for i, peptide := range t.Ident.Peptides {
		p, m := byName[peptide.Protein], &t.Matches[i]
		p.name, p.description, p.peptides = peptide.Protein, peptide.Description, p.peptides+1
		if !math.IsNaN(m.Quantity) {
			p.quantified++
		}
		if m.Code == 1 && !m.Anchor {
			p.gained++
		}
		byName[p.name] = p
	}
	delete(byName, "")
	var rows [][]report.Cell
	for _, p := range slices.SortedFunc(maps.Values(byName), func(a, b protein) int { return cmp.Or(b.gained-a.gained, cmp.Compare(a.name, b.name)) }) {
		rows = append(rows, report.Row(p.name, p.description, report.Count(p.peptides), report.Count(p.quantified), report.Count(p.gained)))
	}
	head := []string{"Protein", "Description", "Peptides", "Quantified", "Gained by transfer"}
	rest := rows[min(shown, len(rows)):min(listed, len(rows))]
	return []report.Table{
		{Caption: "Those that gain most, of " + report.Count(len(rows)), Head: head, Rows: rows[:min(shown, len(rows))]},
		{Caption: "The next " + report.Count(len(rest)), Head: head, Rows: rest, Folded: true},
	}
}

func (t *Transfer) inputTables() []report.Table {
	table := report.Table{Head: []string{"Role", "File", "SHA-256 begins"}}
	for _, in := range t.Inputs {
		table.Rows = append(table.Rows, report.Row(in.Role, in.Path, fmt.Sprintf("%.16s", in.SHA256)))
	}
	notes := report.Table{Caption: "Notes on reading them"}
	for _, note := range t.Notes {
		notes.Rows = append(notes.Rows, report.Row(note))
	}
	return []report.Table{table, notes}
}
