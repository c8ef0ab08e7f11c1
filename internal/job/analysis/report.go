package analysis

import (
	"io"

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
		Ident: a.ident.plotted(), Quant: a.quant.plotted(), Features: a.features, Anchors: a.anchors,
		RT: a.rt.Model, Intensity: a.intensity.Model, Corrected: a.CorrectIntensity,
		Search: &a.search, Choice: a.choice, Matches: a.matches, Performance: a.performance, MaxQ: transfer.Off(),
		Warnings: a.warnings,
	}
	for _, s := range a.stages {
		t.Stages = append(t.Stages, transferplot.Stage{Name: s.name, Rule: s.rule, Ident: s.ident, Quant: s.quant, Features: s.features})
	}
	for _, in := range a.inputs {
		t.Inputs = append(t.Inputs, transferplot.Input{Role: in.Role, Path: in.Path, SHA256: in.SHA256})
	}
	return t
}

func (r *run) plotted() transferplot.Run {
	return transferplot.Run{Filters: r.filters, Rows: r.assessed, Peptides: r.peptides}
}
