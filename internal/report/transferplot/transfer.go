// Package transferplot draws the plots and pages of a transfer, of a study, and of the choice of a master.
package transferplot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Transfer is what is shown of a finished analysis. A plot whose data is absent is left out.
type Transfer struct {
	Ident, Quant Run
	Features     []transfer.Feature
	Anchors      []transfer.Anchor
	// RT and Intensity are nil if they were not fitted. Corrected says that Intensity was applied.
	RT, Intensity *loess.Model
	Corrected     bool

	Search *transfer.Search
	Sweep  sweep.Sweep
	Choice transfer.Choice
	// Matches has one for each of Ident.Peptides.
	Matches     []transfer.Match
	Status      func(match int) string
	Performance transfer.Performance
	// TargetScores and DecoyScores are those of transfer.Matching, and MaxQ the limit that it was given.
	TargetScores, DecoyScores []float64
	MaxQ                      transfer.Limit
	// Fragments is nil unless they were matched.
	Fragments *Fragments

	Stages          []Stage
	Inputs          []Input
	Warnings, Notes []string
}

// Run is the identifications of one run.
type Run struct {
	transfer.Filters
	// Rows are those that the filters began with, decoys included, and Peptides those that passed.
	Rows, Peptides []*transfer.Peptide
}

// Stage is the size of each table after a step.
type Stage struct {
	Name, Rule             string
	Ident, Quant, Features int
}

// Input is a file that was read.
type Input struct{ Role, Path, SHA256 string }

// namedRun is a run with the title and the colour that it keeps in every plot.
type namedRun struct {
	*Run
	title string
	color chart.Color
}

// runs returns those that were asked for and have peptides.
func (t *Transfer) runs(what string) (runs []namedRun) {
	if what == all || what == "ident" {
		runs = append(runs, namedRun{&t.Ident, "Ident run", chart.Blue})
	}
	if (what == all || what == "quant") && len(t.Quant.Peptides) > 0 {
		runs = append(runs, namedRun{&t.Quant, "Quant run", chart.Green})
	}
	return runs
}

const massLabel = "Mass, MH+ (Da)"

func (t *Transfer) timeLabel() string {
	if t.Search.Aligned {
		return "Aligned time (as in the input)"
	}
	return "Retention time (min)"
}

// peptideIndex finds the ident peptide with a name, or else with that sequence.
func peptideIndex(peptides []*transfer.Peptide, name string) (int, error) {
	i := slices.IndexFunc(peptides, func(p *transfer.Peptide) bool { return p.Name() == name })
	if i < 0 {
		i = slices.IndexFunc(peptides, func(p *transfer.Peptide) bool { return strings.EqualFold(p.Sequence, name) })
	}
	if i < 0 {
		return 0, fmt.Errorf("%s is not among the ident peptides that passed the filters; matched.csv lists them", name)
	}
	return i, nil
}

// words turns an identifier, such as no_candidate, into text.
func words(name string) string { return strings.ReplaceAll(name, "_", " ") }
