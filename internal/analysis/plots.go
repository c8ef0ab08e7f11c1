package analysis

import (
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// WriteReport writes the page that shows the analysis.
func (a *Analysis) WriteReport(w io.Writer) error {
	page, err := a.Plotted().Page()
	if err != nil {
		return err
	}
	return page.Write(w)
}

// Plotted returns what the report and the plots are drawn from.
func (a *Analysis) Plotted() *transferplot.Transfer {
	t := &transferplot.Transfer{
		Ident: a.plottedRun(&a.ident), Quant: a.plottedRun(&a.quant), Features: a.features, Anchors: a.anchors,
		RT: a.rt.Model, Intensity: a.intensity.Model, Corrected: a.CorrectIntensity,
		Search: &a.search, Choice: a.choice, Matches: a.matches, Status: a.status, Performance: a.performance,
		TargetScores: a.matching.TargetScores, DecoyScores: a.matching.DecoyScores, MaxQ: a.MaxQ,
		Warnings: a.warnings, Notes: a.notes,
	}
	if f := a.fragments; f != nil {
		t.Fragments = &transferplot.Fragments{
			Ident: f.ident.plotted(), Quant: f.quant.plotted(), PPM: a.Fragments.PPM, Results: f.results, Filters: f.filters, FeatureName: a.sources.Features.IDs.Text,
		}
	}
	for _, s := range a.stages {
		t.Stages = append(t.Stages, transferplot.Stage{Name: s.name, Rule: s.rule, Ident: s.ident, Quant: s.quant, Features: s.features})
	}
	for _, in := range a.inputs {
		t.Inputs = append(t.Inputs, transferplot.Input{Role: in.Role, Path: in.Path, SHA256: in.SHA256})
	}
	return t
}

func (a *Analysis) plottedRun(r *run) transferplot.Run {
	rows := r.Rows
	if a.OneRowPerSequence {
		rows = transfer.FirstOfEachName(rows)
	}
	if r.Kind == Searched { // only the assessed copies of the targets have p-values
		rows = append(slices.DeleteFunc(slices.Clone(rows), func(p *transfer.Peptide) bool { return !p.Decoy }), r.assessed...)
	}
	return transferplot.Run{Filters: r.filters, Rows: rows, Peptides: r.peptides}
}

func (p peaks) plotted() transferplot.Peaks {
	return transferplot.Peaks{Tally: p.tally, Threshold: p.threshold, Spectra: p.spectra}
}
