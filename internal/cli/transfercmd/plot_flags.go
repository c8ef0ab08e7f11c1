package transfercmd

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/suggest"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// plotFlags say how a plot is drawn, and where it goes.
type plotFlags struct {
	options transferplot.Options
	// settings holds only the method of --fdr-method, a flag that transfer has too.
	settings settings.Settings
	// optionFlags are the names of the flags that only some plots heed.
	optionFlags []string

	output        string
	format        chart.Format
	width, height textvalue.Amount
	dpi           textvalue.Count
}

func (f *plotFlags) add(cmd *cobra.Command) {
	o := &f.options
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.What, "what", "all", "the `PART` to draw, of those that the list of plots gives")
	transferflags.Add(cmd, f.settings.Values(), "fdr-method")
	flags.Var((*flagvalue.Amounts)(&o.Spans), "spans", "spans of the models to compare (default: seven from 0.02 to 0.67)")
	flags.Var((*flagvalue.Amounts)(&o.Bands), "bands", "standard deviations to shade around the model (default 1,3,5)")
	flags.Var((*textvalue.Count)(&o.Bins), "bins", "number of bins of a histogram")
	flags.Var((*axisRange)(&o.X), "xlim", "range of the x axis")
	flags.Var((*axisRange)(&o.Y), "ylim", "range of the y axis")
	by := flagvalue.AddChoice(cmd, &o.By, "by", "", "draw a heat map for each value of this tolerance",
		transferplot.ByMobility, transferplot.ByTime, transferplot.ByMass)
	// These are synapter's words.
	by.Aliases = map[string]transferplot.Dimension{"im": transferplot.ByMobility, "rt": transferplot.ByTime, "mz": transferplot.ByMass}
	flags.StringVar(&o.Peptide, "peptide", "", "the `SEQUENCE` to show")
	flags.Var((*textvalue.Amount)(&o.PPM), "ppm", "mass tolerance of the boxes, if not the chosen one")
	flags.Var((*textvalue.Amount)(&o.NSD), "nsd", "time tolerance of the boxes, if not the chosen one")
	flags.BoolVar(&o.AllPeptides, "all-peptides", false, "add a line for all peptides, not only anchors")
	flags.VisitAll(func(flag *pflag.Flag) { f.optionFlags = append(f.optionFlags, flag.Name) })

	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE`, or to standard output for -")
	flagvalue.AddChoice(cmd, &f.format, "format", "f", "the format, if not that of the file's extension", chart.Formats()...)
	// Other commands' settings of these names mean something else, so a configuration must not set them here.
	flags.VisitAll(config.CommandLineOnly)

	f.dpi = chart.DefaultDPI
	flags.Var(&f.width, "width", "width in `CM`; text is scaled with the figure")
	flags.Var(&f.height, "height", "height in `CM`")
	flags.Var(&f.dpi, "dpi", "resolution of a PNG, and of dense layers")
}

// checkGiven refuses a flag that the plot would ignore, and a 0 that it would take for the default.
func (f *plotFlags) checkGiven(flags *pflag.FlagSet, plot transferplot.Plot) error {
	for _, name := range f.optionFlags {
		if flags.Changed(name) && !slices.Contains(plot.Options, name) {
			return fmt.Errorf("--%s has no effect on the plot %s", name, plot.Name)
		}
	}
	for _, name := range []string{"bins", "ppm", "nsd", "width", "height", "dpi"} {
		if flags.Changed(name) && flags.Lookup(name).Value.String() == "0" {
			return fmt.Errorf("--%s must be above 0", name)
		}
	}
	return nil
}

func (f *plotFlags) plotOptions(plot transferplot.Plot) (o transferplot.Options, err error) {
	const mostBins, mostLines = 10_000, 8
	o = f.options
	o.Method = f.settings.Ident.Method
	o.What = strings.ToLower(o.What)
	// This is synapter's word.
	if o.What == "both" {
		o.What = "all"
	}
	switch {
	case o.What != "all" && !slices.Contains(plot.Whats, o.What):
		err = fmt.Errorf("--what: for the plot %s, choose from all, %s%s",
			plot.Name, strings.Join(plot.Whats, ", "), suggest.Hint(o.What, plot.Whats))
	case slices.ContainsFunc(o.Spans, func(span float64) bool { return span == 0 || span > 1 }):
		err = errors.New("--spans must be above 0 and at most 1")
	case slices.Contains(o.Bands, 0):
		err = errors.New("--bands must be above 0")
	case max(len(o.Spans), len(o.Bands)) > mostLines:
		err = fmt.Errorf("more than %d spans or bands cannot be told apart", mostLines)
	case o.Bins > mostBins:
		err = fmt.Errorf("--bins must be at most %d", mostBins)
	}
	return o, err
}

func (f *plotFlags) chartOutput() (out chart.Output, err error) {
	const pointsPerCM = 72 / 2.54
	size := chart.Size{Width: float64(f.width) * pointsPerCM, Height: float64(f.height) * pointsPerCM}
	out = chart.Output{Format: f.format, Size: size, DPI: int(f.dpi)}
	switch {
	case f.output == "":
		err = usage.Errorf("plot needs -o FILE.svg, FILE.png or FILE.pdf")
	case f.format == "":
		out.Format, err = files.PlotFormat(f.output)
	}
	return out, err
}

// axisRange is a flag for two numbers, FROM:TO.
type axisRange transferplot.Range

func (*axisRange) Type() string { return "FROM:TO" }

func (r *axisRange) String() string {
	if *r == (axisRange{}) {
		return ""
	}
	return fmt.Sprintf("%g:%g", r.Low, r.High)
}

func (r *axisRange) Set(text string) error {
	from, to, _ := strings.Cut(strings.Replace(text, ",", ":", 1), ":")
	low, lowErr := strconv.ParseFloat(strings.TrimSpace(from), 64)
	high, highErr := strconv.ParseFloat(strings.TrimSpace(to), 64)
	if lowErr != nil || highErr != nil || !(low < high) || math.IsInf(high-low, 0) {
		return errors.New("expected two numbers, the smaller first, as in 40:60")
	}
	*r = axisRange{Low: low, High: high}
	return nil
}
