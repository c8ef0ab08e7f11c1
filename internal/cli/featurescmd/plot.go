package featurescmd

import (
	"io"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/spectrumplot"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// maxPlottedRuns is as many as there are colours, and as fit on a page.
const maxPlottedRuns = 8

// plotFlags are --plot and --feature.
type plotFlags struct {
	File    string
	Feature textvalue.Count
	Format  chart.Format
}

// plot gathers what the figure needs of the runs.
type plot struct {
	plotFlags
	runs   []spectrumplot.Run
	traces chart.Panel
}

func (p *plotFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&p.File, "plot", "", "draw the total ion current and a map of the features in `FILE`: .svg, .png or .pdf")
	flags.Var(&p.Feature, "feature", "have --plot draw the isotope traces of the feature with this `ID` instead")
	config.CommandLineOnly(flags.Lookup("plot"))
	config.CommandLineOnly(flags.Lookup("feature"))
}

func (p *plotFlags) check(runs int, onlyInfo bool, table string) (err error) {
	switch {
	case p.File == "" && p.Feature > 0:
		return usage.Errorf("--feature needs --plot FILE")
	case p.File == "":
		return nil
	case onlyInfo:
		return usage.Errorf("--info finds no features, so it cannot go with --plot")
	case files.AreSame(p.File, table):
		return usage.Errorf("the table and the plot need different places; name a file with -o")
	case p.Feature > 0 && runs > 1:
		return usage.Errorf("--feature takes one run, since each run numbers its features from 1")
	case runs > maxPlottedRuns:
		return usage.Errorf("--plot takes at most %d runs", maxPlottedRuns)
	}
	p.Format, err = files.PlotFormat(p.File)
	return err
}

// keep holds on to a run, if it is to be drawn.
func (p *plot) keep(name string, a features.Answer) {
	switch {
	case p.Feature > 0:
		p.traces = spectrumplot.Traces(name, a.Traces[0], a.Features[p.Feature-1])
	case p.File != "":
		p.runs = append(p.runs, spectrumplot.Run{Name: name, IonCurrent: a.IonCurrent, Features: a.Features})
	}
}

func (p *plot) write(term *terminal.Terminal, inputs []string) error {
	if p.File == "" {
		return nil
	}
	figure := chart.Figure{Panels: []chart.Panel{p.traces}}
	if p.Feature == 0 {
		figure = spectrumplot.Overview(p.runs)
	}
	err := files.Write(p.File, inputs, func(w io.Writer) error { return figure.Write(w, chart.Output{Format: p.Format}) })
	if err == nil && !files.IsStandardOutput(p.File) {
		term.Notef("wrote %s", p.File)
	}
	return err
}
