// Package qcplot puts the quality of a digestion into words and figures.
package qcplot

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/quality"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// The page draws so many runs and lists so many proteins. A table of more than foldedRows opens on a click.
const drawnRuns, listedProteins, foldedRows = 60, 200, 12

// Page is the report on some runs.
func Page(r *quality.Result, warnings []string) report.Page {
	page := report.Page{
		Title: "Quality of the digestion", Headline: Headline(r), Warnings: warnings,
		Intro: fmt.Sprintf("%s, judged for %s. Each distinct sequence counts once in a run, whatever its charges and modifications. "+
			"Left out as decoys: %s.", report.Counted(len(r.Runs), "run"), r.Enzyme, report.Counted(r.DecoyRows, "row")),
	}
	if r.All.Peptides == 0 {
		return page
	}
	page.Facts = []report.Fact{
		{Value: report.Count(r.All.Peptides), Label: "distinct peptides", Detail: "in " + report.Counted(len(r.Proteins), "protein")},
		shareFact(r.Runs, "have a missed cleavage", (*quality.Run).MissedShare),
		shareFact(r.Runs, "are semi-specific", (*quality.Run).SemiShare),
		{Value: chart.Number(r.All.LengthQuantile(0.5), 0), Label: "residues", Detail: "the median length"},
	}
	page.Sections = []report.Section{runsSection(r), proteinsSection(r.Proteins)}
	return page
}

// Headline gives the result in one sentence.
func Headline(r *quality.Result) string {
	if r.All.Peptides == 0 {
		return "No peptide was found in the proteins"
	}
	headline := fmt.Sprintf("%s of the peptides have a missed cleavage, and %s are semi-specific",
		report.Percent(meanShare(r.Runs, (*quality.Run).MissedShare)), report.Percent(meanShare(r.Runs, (*quality.Run).SemiShare)))
	if len(r.Runs) > 1 {
		return "In the average run, " + headline
	}
	return headline
}

// meanShare averages over the runs that have peptides. A share of all runs' distinct peptides would grow with the number of runs.
func meanShare(runs []*quality.Run, share func(*quality.Run) float64) float64 {
	var sum, n float64
	for _, run := range runs {
		if run.Peptides > 0 {
			sum += share(run)
			n++
		}
	}
	return sum / n
}

// shareFact gives the mean share, and names the run with the highest if there are several.
func shareFact(runs []*quality.Run, label string, share func(*quality.Run) float64) report.Fact {
	fact := report.Fact{Value: report.Percent(meanShare(runs, share)), Label: label}
	worst := slices.MaxFunc(runs, func(a, b *quality.Run) int { return cmp.Compare(share(a), share(b)) })
	if len(runs) > 1 && share(worst) > 0 {
		fact.Detail = fmt.Sprintf("most in %s: %s", worst.Name, report.Percent(share(worst)))
	}
	return fact
}

func runsSection(r *quality.Result) report.Section {
	numbers := report.Table{
		Caption: "The runs in numbers", Folded: len(r.Runs) > foldedRows,
		Head: []string{"Run", "Peptides", "With a missed cleavage", "Semi-specific", "Non-specific", "Median length", "Not found"},
	}
	for _, run := range r.Runs {
		numbers.AddRow(run.Name, report.Count(run.Peptides), report.Percent(run.MissedShare()), report.Percent(run.SemiShare()),
			report.Percent(run.NonSpecificShare()), chart.Number(run.LengthQuantile(0.5), 0), report.Count(run.NotFound))
	}
	drawn := slices.DeleteFunc(slices.Clone(r.Runs), func(run *quality.Run) bool { return run.Peptides == 0 })
	which := ""
	if len(drawn) > drawnRuns {
		slices.SortStableFunc(drawn, func(a, b *quality.Run) int { return cmp.Compare(b.MissedShare(), a.MissedShare()) })
		drawn = drawn[:drawnRuns]
		which = fmt.Sprintf(", in the %d runs with most missed cleavages", drawnRuns)
	}
	return report.Section{
		Title: "Runs", Tables: []report.Table{numbers},
		Intro: "A run with more missed cleavages than the others was digested less completely. More semi-specific peptides point to " +
			"other proteases, or to decay in the source. A search reports only the kinds of peptide that it looked for.",
		Figures: []chart.Figure{
			{Title: "Missed cleavages and specificity" + which, Panels: []chart.Panel{missedPanel(drawn), endsPanel(drawn)}},
			{
				Title:   "Lengths" + which,
				Caption: "A box holds the middle half of a run's peptides, and its whiskers reach from 5% to 95%.",
				Panels:  []chart.Panel{lengthsPanel(&r.All), lengthsByRunPanel(drawn)},
			},
		},
	}
}

func runAxis(runs []*quality.Run) chart.Axis {
	return chart.Axis{Names: lists.Map(runs, func(run *quality.Run) string { return run.Name })}
}

// shares has a value for each run: the share of its peptides that count gives.
func shares(runs []*quality.Run, name string, color chart.Color, count func(*quality.Run) int) chart.Series {
	return chart.Series{Name: name, Color: color, Values: lists.Map(runs, func(r *quality.Run) float64 { return r.Share(count(r)) })}
}

func sharesPanel(title string, runs []*quality.Run, series ...chart.Series) chart.Panel {
	return chart.Panel{
		Title: title, X: chart.Axis{Label: "Share of the run's peptides", Percent: true}, Y: runAxis(runs),
		Layers: []chart.Layer{chart.Bars{Labelled: true, Series: series}},
	}
}

func missedPanel(runs []*quality.Run) chart.Panel {
	return sharesPanel("Peptides with missed cleavages", runs,
		shares(runs, "one", chart.Sky, func(r *quality.Run) int { return r.ByMissed[1] }),
		shares(runs, "two", chart.Blue, func(r *quality.Run) int { return r.ByMissed[2] }),
		shares(runs, "three or more", chart.Ink, func(r *quality.Run) int { return r.ByMissed[3] }))
}

func endsPanel(runs []*quality.Run) chart.Panel {
	return sharesPanel("Peptides with ends that the enzyme does not explain", runs,
		shares(runs, "one end (semi-specific)", chart.Orange, func(r *quality.Run) int { return r.ByEnds[1] }),
		shares(runs, "both (non-specific)", chart.Vermilion, func(r *quality.Run) int { return r.ByEnds[0] }))
}

func lengthsPanel(all *quality.Run) chart.Panel {
	counts := lists.Map(all.ByLength, func(n int) float64 { return float64(n) })
	return chart.Panel{
		Title: "All runs", X: chart.Axis{Label: "Residues", Whole: true}, Y: chart.Axis{Label: "Peptides", Whole: true},
		Layers: []chart.Layer{chart.Histogram{From: 0.5, Width: 1, Counts: counts[1:], Color: chart.Blue}},
	}
}

func lengthsByRunPanel(runs []*quality.Run) chart.Panel {
	quantiles := lists.Map(runs, func(run *quality.Run) (lengths [5]float64) {
		for i, share := range chart.BoxProbabilities {
			lengths[i] = run.LengthQuantile(share)
		}
		return lengths
	})
	return chart.Panel{
		Title: "Each run", X: chart.Axis{Label: "Residues", Whole: true}, Y: runAxis(runs),
		Layers: []chart.Layer{chart.BoxPlots{Quantiles: quantiles, Color: chart.Blue, Thickness: 0.6}},
	}
}

func proteinsSection(proteins []quality.Protein) report.Section {
	const coverageBins = 20
	listed := proteins[:min(len(proteins), listedProteins)]
	numbers := report.Table{
		Caption: fmt.Sprintf("The proteins with most peptides: %d of %s", len(listed), report.Count(len(proteins))),
		Head:    []string{"Protein", "Residues", "Peptides", "Observable", "Coverage"}, Folded: len(listed) > foldedRows,
	}
	for _, p := range listed {
		numbers.AddRow(p.Name, report.Count(p.Residues), report.Count(p.Peptides), report.Count(p.Observable), report.Percent(p.Coverage()))
	}
	coverage := chart.Bin(lists.Map(proteins, quality.Protein.Coverage), 0, 1, coverageBins)
	coverage.Color = chart.Blue
	seen := chart.Points{Color: chart.Blue}
	for _, p := range proteins {
		seen.Add(float64(p.Observable), float64(p.Peptides))
	}
	return report.Section{
		Title: "Proteins", Tables: []report.Table{numbers},
		Intro: "These count all runs together, and a shared peptide counts for each of its proteins. " +
			"Observable peptides have 6 to 30 residues and no missed cleavage, so a protein can have more peptides than that.",
		Figures: []chart.Figure{{Title: "Coverage", Panels: []chart.Panel{
			{
				Title: "Sequence coverage", Layers: []chart.Layer{coverage},
				X: chart.Axis{Label: "Share of a protein's residues", Percent: true}, Y: chart.Axis{Label: "Proteins", Whole: true},
			},
			{
				Title: "Identified and observable peptides", Layers: []chart.Layer{seen},
				X: chart.Axis{Label: "Observable peptides", Whole: true}, Y: chart.Axis{Label: "Identified peptides", Whole: true},
			},
		}}},
	}
}
