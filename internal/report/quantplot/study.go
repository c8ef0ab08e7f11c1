// Package quantplot draws the report of a quantified study. It opens with what is wrong, and stays readable at a thousand runs.
package quantplot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// Study is all that the report shows.
type Study struct {
	Runs    []Run
	Samples []Sample
	// ProteinValues counts the cells of the table of proteins that have a value.
	Ions, Proteins, ProteinValues int
	Checks
	// Transfers is nil if none were tried.
	Transfers       *Transfers
	Traces          []IonTraces
	Warnings, Notes []string
}

// Run is how one run fared. Failure says why it has no values, and Declined why it has no transfers.
type Run struct {
	Name, Sample, Group     string
	Identified, Transferred int
	// Shift is what normalising added to its log2 intensities.
	Shift             float64
	Alignment         Alignment
	Failure, Declined string
}

// Alignment is how a run differs from the others. Anchors is 0 if its times were not aligned.
type Alignment struct {
	Anchors int
	// Drift is in minutes, and MassByTime in ppm.
	Drift, MassByTime studywide.Curve
	// WidthMin and WidthPPM are the robust standard deviations of the errors that remain.
	WidthMin, WidthPPM float64
}

// Sample is a column of the table of proteins.
type Sample struct{ Name, Group string }

// Checks compare the runs and the samples with each other.
type Checks struct {
	// Oddities says, for each run, in which ways it stands out.
	Oddities [][]string
	// Correlations has a row for each sample.
	Correlations [][]float64
	Components   []quantity.Component
	CVs          []GroupCVs
}

// GroupCVs has the coefficient of variation of each protein among the samples of a group.
type GroupCVs struct {
	Group string
	CVs   []float64
}

// mostNamed is the number of runs or samples up to which a plot names each.
const mostNamed = 40

// Page returns the report.
func (s *Study) Page() report.Page {
	return report.Page{
		Title:    "Quantified study",
		Headline: report.Counted(s.Proteins, "protein") + " in " + report.Counted(len(s.Samples), "sample"),
		Intro:    "The tables are beside this page: proteins.tsv, peptides.tsv, ions.tsv, and msstats.csv for tests of differences.",
		Facts:    s.facts(),
		Warnings: s.Warnings,
		Sections: []report.Section{
			{Title: "Runs to look at", Tables: []report.Table{s.problems()}},
			{Title: "Values in each run", Figures: []chart.Figure{s.values()}, Tables: []report.Table{s.runTable()}},
			{Title: "Drift", Figures: []chart.Figure{s.drift()}},
			{Title: "Transfers", Figures: []chart.Figure{s.Transfers.figure()}},
			{Title: "Agreement of the samples", Figures: []chart.Figure{s.cvs(), s.correlations(), s.components()}},
			{Title: "Traces", Figures: s.traces()},
			{Title: "Notes", Tables: []report.Table{s.notes()}},
		},
	}
}

func (s *Study) facts() []report.Fact {
	var identified, transferred int
	for _, run := range s.Runs {
		identified += run.Identified
		transferred += run.Transferred
	}
	cells := float64(s.Ions * len(s.Runs))
	facts := []report.Fact{{
		Value:  report.Percent(float64(s.ProteinValues) / float64(max(1, s.Proteins*len(s.Samples)))),
		Label:  "of the protein table is filled",
		Detail: report.Counted(s.ProteinValues, "value"),
	}, {
		Value:  report.Percent(float64(identified+transferred) / cells),
		Label:  "of the ion table is filled",
		Detail: report.Counted(s.Ions, "ion") + " in " + report.Counted(len(s.Runs), "run"),
	}}
	if s.Transfers != nil {
		detail := fmt.Sprintf("without them %s would be filled", report.Percent(float64(identified)/cells))
		facts = append(facts, report.Fact{Value: report.Count(transferred), Label: "transfers", Detail: detail})
	}
	var cvs []float64
	for _, group := range s.CVs {
		cvs = append(cvs, group.CVs...)
	}
	if cvs != nil {
		detail := "of proteins, within groups"
		if s.CVs[0].Group == "" {
			detail = "of proteins, over all samples"
		}
		facts = append(facts, report.Fact{Value: report.Percent(quantity.Median(cvs)), Label: "median CV", Detail: detail})
	}
	return facts
}

func (s *Study) problems() report.Table {
	t := report.Table{Head: []string{"Run", "What is wrong"}}
	for i, run := range s.Runs {
		problems := slices.Clone(s.Oddities[i])
		if run.Failure != "" {
			problems = append(problems, "failed: "+run.Failure)
		}
		if run.Declined != "" {
			problems = append(problems, "has no transfers, because "+run.Declined)
		}
		if problems != nil {
			t.AddRow(run.Name, "It "+strings.Join(problems, ", and ")+".")
		}
	}
	return t
}

func (s *Study) runTable() report.Table {
	t := report.Table{Caption: "Each run", Folded: len(s.Runs) > mostNamed, Head: []string{
		"Run", "Sample", "Group", "Identified", "Transferred", "Anchors", "Time error (min)", "Mass error (ppm)", "Shift (log2)",
	}}
	for _, run := range s.Runs {
		ifAligned := func(x float64, decimals int) string {
			if run.Alignment.Anchors == 0 {
				x = math.NaN()
			}
			return chart.Number(x, decimals)
		}
		a := run.Alignment
		t.AddRow(run.Name, run.Sample, run.Group, report.Count(run.Identified), report.Count(run.Transferred),
			ifAligned(float64(a.Anchors), 0), ifAligned(a.WidthMin, 3), ifAligned(a.WidthPPM, 2), chart.Number(run.Shift, 2))
	}
	return t
}

func (s *Study) notes() report.Table {
	t := report.Table{Caption: "What was assumed or left out", Head: []string{"Note"}, Folded: len(s.Notes) > 10}
	for _, note := range s.Notes {
		t.AddRow(note)
	}
	return t
}
