package assay

import (
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/peptide/assay"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/assayplot"
)

const (
	peptidesFile    = "peptides.tsv"
	targetsFile     = "targets.tsv"
	transitionsFile = "transitions.csv"
	inclusionFile   = "inclusion.csv"
	reportFile      = "report.html"

	peptideColumns = "protein sequence start end rank reason flaws"
	targetColumns  = "protein gene peptides acceptable chosen sequences reason"
)

// Layout describes the output folder.
func Layout() outdir.Layout {
	withColumns := func(columns string) outdir.Recognizer {
		return outdir.BeginsWith(strings.ReplaceAll(columns, " ", "\t"))
	}
	inLayout := func(l precursorlist.Layout) outdir.Recognizer {
		return outdir.BeginsWith(precursorlist.Settings{Layout: l}.Header(false))
	}
	return outdir.Layout{Marker: targetsFile, Files: map[string]outdir.Recognizer{
		peptidesFile:    withColumns(peptideColumns),
		targetsFile:     withColumns(targetColumns),
		transitionsFile: inLayout(precursorlist.Skyline),
		inclusionFile:   inLayout(precursorlist.Inclusion),
		reportFile:      outdir.BeginsWith(report.PageOpening),
	}}
}

// Files returns those of the output folder.
func (r *Result) Files() output.Files {
	return output.Files{
		peptidesFile:    r.writePeptides,
		targetsFile:     r.writeTargets,
		transitionsFile: func(w io.Writer) error { return r.writeList(w, precursorlist.Skyline) },
		inclusionFile:   func(w io.Writer) error { return r.writeList(w, precursorlist.Inclusion) },
		reportFile:      r.Report().Page().Write,
	}
}

// Report returns the assay as its page and its summary describe it.
func (r *Result) Report() assayplot.Report {
	return assayplot.Report{
		Targets: r.Targets, Top: r.Settings.Top, Judge: r.judge, Substring: r.Settings.Substring,
		Inputs: r.Inputs, Proteins: r.Proteins, RankedBy: r.rankedBy(), Warnings: r.Warnings,
		Enzymes: lists.Map(r.Settings.Recipe.Mixes, recipe.Mix.Name),
	}
}

func (r *Result) rankedBy() string {
	if r.Settings.RankBy < 0 {
		return ""
	}
	return r.Settings.List.Scores[r.Settings.RankBy]
}

func (r *Result) writePeptides(w io.Writer) error {
	out := table.NewTSV(w, peptideColumns, r.Settings.List.Scores...)
	for _, t := range r.Targets {
		for _, c := range t.Candidates {
			rank := ""
			if c.Rank > 0 {
				rank = strconv.Itoa(c.Rank)
			}
			out.Text(t.Name, string(t.Sequence(c))).Int(int64(c.Start)+1, int64(c.End))
			out.Text(rank, strings.Join(c.Reasons, "; "), c.DescribeFlaws())
			for _, score := range r.peptides[c].scores {
				if math.IsNaN(score.Number) {
					out.Text(score.Text)
				} else {
					out.Float(score.Number)
				}
			}
			out.End()
		}
	}
	return out.Flush()
}

func (r *Result) writeTargets(w io.Writer) error {
	out := table.NewTSV(w, targetColumns)
	for _, t := range r.Targets {
		chosen := lists.Map(t.Best(r.Settings.Top), func(c *assay.Candidate) string { return string(t.Sequence(c)) })
		out.Text(t.Name, t.Gene).Int(int64(len(t.Candidates)), int64(t.Acceptable()), int64(len(chosen)))
		out.Text(strings.Join(chosen, ";"), t.WhyNone()).End()
	}
	return out.Flush()
}

// writeList writes the chosen peptides. It leaves out rows that it has written before, as two isoforms or two channels can give.
func (r *Result) writeList(w io.Writer, layout precursorlist.Layout) error {
	speller := r.speller(layout)
	text := []byte(precursorlist.Settings{Layout: layout}.Header(false))
	written := map[string]bool{}
	for _, t := range r.Targets {
		for _, c := range t.Best(r.Settings.Top) {
			for _, p := range r.peptides[c].precursors() {
				if rows := speller.Append(nil, &p); !written[string(rows)] {
					written[string(rows)] = true
					text = append(text, rows...)
				}
			}
		}
	}
	_, err := w.Write(text)
	return err
}

func (m *measured) precursors() (all []precursorlist.Precursor) {
	for _, charge := range m.charges {
		for _, p := range m.forms {
			p.Charge = charge
			all = append(all, p)
		}
	}
	return all
}
