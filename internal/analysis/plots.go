package analysis

import (
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// WriteReport writes the page that shows the analysis.
func (r *Result) WriteReport(w io.Writer) error {
	page, err := r.Plotted().Page()
	if err != nil {
		return err
	}
	return page.Write(w)
}

// Plotted returns what the report and the plots are drawn from.
func (r *Result) Plotted() *transferplot.Transfer {
	t := &transferplot.Transfer{
		Ident:        r.Ident.plotted(r.Settings.OneRowPerSequence),
		Quant:        r.Quant.plotted(r.Settings.OneRowPerSequence),
		Features:     r.Features.Features,
		Anchors:      r.Anchors,
		RT:           r.RT.Model,
		Intensity:    r.Intensity.Model,
		Corrected:    r.Settings.CorrectIntensity,
		Search:       r.Search,
		Sweep:        r.Settings.Sweep,
		Choice:       r.Choice,
		Matches:      r.Matches,
		Status:       r.Status,
		Performance:  r.Performance,
		TargetScores: r.TargetScores,
		DecoyScores:  r.DecoyScores,
		MaxQ:         r.Settings.MaxQ,
		Stages:       r.Journal.Stages,
		Inputs:       lists.Map(r.Journal.Inputs, func(in sources.Input) transferplot.Input { return transferplot.Input(in) }),
		Warnings:     r.Journal.Warnings,
		Notes:        r.Journal.Notes,
	}
	if r.Fragments != nil {
		t.Fragments = &transferplot.Fragments{
			Ident:       transferplot.Peaks(r.Fragments.Ident),
			Quant:       transferplot.Peaks(r.Fragments.Quant),
			PPM:         r.Settings.Fragments.PPM,
			Results:     r.Fragments.Results,
			Filters:     r.Fragments.Filters,
			FeatureName: r.Features.IDs.Text,
		}
	}
	return t
}

func (r *FilteredRun) plotted(oneRowPerSequence bool) transferplot.Run {
	rows := r.Rows
	if oneRowPerSequence {
		rows = transfer.FirstOfEachName(rows)
	}
	if r.Kind == sources.Searched {
		// Only the assessed copies of the targets have p-values.
		decoys := slices.DeleteFunc(slices.Clone(rows), func(p *transfer.Peptide) bool { return !p.Decoy })
		rows = slices.Concat(decoys, r.Assessed)
	}
	return transferplot.Run{Filters: r.Filters, Rows: rows, Peptides: r.Peptides}
}
