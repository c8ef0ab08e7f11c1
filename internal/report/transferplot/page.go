package transferplot

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Page is the transfer's report.
func (t *Transfer) Page() (report.Page, error) {
	drawn, err := t.drawAll()
	figures := func(names ...string) []chart.Figure {
		return lists.Map(names, func(name string) chart.Figure { return *drawn[name] })
	}
	sections := []report.Section{
		{Title: "Result", Figures: figures("outcome")},
		{
			Title: "Filters", Intro: "The size of the tables after each step. Filters that were off are not listed.",
			Tables: []report.Table{stageTable(t.Stages)}, Figures: figures("scores", "fdr", "ppm"),
		},
		{
			Title:  "Retention time",
			Intro:  "Anchors are the peptides that both runs identified. They show how the time of one run maps on the other's.",
			Tables: []report.Table{modelTable(t.RT, "Residual scale (min)")}, Figures: figures("rt-data", "rt-model", "rt-residuals"),
		},
		{
			Title:  "Intensity",
			Tables: []report.Table{modelTable(t.Intensity, "Residual scale (log2)")}, Figures: figures("intensity-data", "intensity-model"),
		},
		{Title: "Features", Figures: figures("features", "mobility")},
		{
			Title: "Tolerances",
			Intro: "Each window of the grid was tried on the peptides. " +
				"Anchors, whose right feature is known, and decoys show how well it does.",
			Tables:  []report.Table{bestTable(t.Search, t.Sweep, t.Choice.Criterion)},
			Figures: append(figures("sweep", "grid"), mobilityGrid(t.Search, t.Choice)),
		},
		{Title: "Matching", Tables: []report.Table{t.agreementTable()}, Figures: figures("matches", "zoom", "errors", "transfer-scores")},
		{Title: "Fragments", Tables: []report.Table{t.Fragments.table()}, Figures: figures("peaks", "fragment-performance", "spectra")},
		{Title: "Proteins", Tables: proteinTables(t.Ident.Peptides, t.Matches)},
		{
			Title: "Inputs", Intro: `log.txt has every step, and "pepfleet plot" draws any of these figures as SVG, PNG or PDF.`,
			Tables: inputTables(t.Inputs, t.Notes),
		},
	}
	return report.Page{
		Title:    "Transfer report",
		Headline: fmt.Sprintf("%s of %s peptides transferred", report.Count(t.Performance.Transfers), report.Count(len(t.Matches))),
		Intro:    intro(t.Inputs),
		Facts:    append(t.resultFacts(), t.acceptanceFacts()...),
		Warnings: t.Warnings,
		Sections: sections,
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
			*figure, err = plot.Draw(t, Options{})
			if errors.Is(err, ErrAbsent) {
				return nil
			}
			return err
		})
	}
	return figures, plots.Wait()
}

func intro(inputs []Input) string {
	names := map[string]string{}
	for _, in := range inputs {
		names[in.Role] = filepath.Base(in.Path)
	}
	if names["ident"] == "" || names["features"] == "" {
		return ""
	}
	return fmt.Sprintf("From the identifications of %s (the ident run) to the features of %s (the quant run).",
		names["ident"], names["features"])
}

func describeWindow(w transfer.Tolerance) string {
	text := fmt.Sprintf("%g ppm, %g sd", w.PPM, w.NSD)
	if w.IMDiff > 0 && !math.IsInf(w.IMDiff, 1) {
		text += fmt.Sprintf(", mobility %g", w.IMDiff)
	}
	return text
}

func share(part, whole int) string { return report.Percent(float64(part) / float64(whole)) }

// resultFacts say what the transfer achieved.
func (t *Transfer) resultFacts() (facts []report.Fact) {
	quantified := len(t.Matches) - t.Performance.Unquantified
	if quantified > 0 {
		facts = append(facts, report.Fact{
			Value: report.Count(quantified), Label: "peptides quantified",
			Detail: share(quantified, len(t.Matches)) + " of the ident run's",
		})
	}
	gain := report.Percent(t.Performance.Enrichment / 100)
	if t.Performance.Enrichment > 0 {
		gain = "+" + gain
	}
	if len(t.Quant.Peptides) > 0 {
		facts = append(facts, report.Fact{
			Value: gain, Label: "gain", Detail: "of transfers on the quant run's own " + report.Count(len(t.Quant.Peptides)) + " peptides",
		})
	}
	agree, disagree := t.Performance.Agreements[transfer.Agree], t.Performance.Agreements[transfer.Disagree]
	if agree+disagree > 0 {
		facts = append(facts, report.Fact{
			Value: share(agree, agree+disagree), Label: "agree",
			Detail: "with the quant run, of " + report.Count(agree+disagree) + " transferred anchors",
		})
	}
	return facts
}

// acceptanceFacts say how transfers were accepted: by their q-value, or by a window.
func (t *Transfer) acceptanceFacts() (facts []report.Fact) {
	if !t.MaxQ.IsOff() {
		return []report.Fact{{
			Value: fmt.Sprintf("%.4g%%", 100*float64(t.MaxQ)), Label: "limit on the q-value",
			Detail: "accepts the transfers, in place of a window",
		}}
	}
	if rate := report.Percent(t.Choice.FalseRate); rate != "" {
		facts = append(facts, report.Fact{Value: rate, Label: "could be chance", Detail: "of the matches in the window, by decoys"})
	}
	how := "as given"
	if len(t.Search.Counts) > 1 {
		how = fmt.Sprintf("best of %s, by %s", report.Count(len(t.Search.Counts)), t.Choice.Criterion)
	}
	if !math.IsInf(t.Choice.IMDiff, 1) {
		how = fmt.Sprintf("with mobility %g; %s", t.Choice.IMDiff, how)
	}
	how = strings.Join(append(t.Sweep.Describe(t.Choice.Point), how), "; ")
	window := transfer.Tolerance{PPM: t.Choice.PPM, NSD: t.Choice.NSD}
	return append(facts, report.Fact{Value: describeWindow(window), Label: "window", Detail: how})
}
