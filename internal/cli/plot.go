package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

type plotFlags struct {
	transferplot.Options
	output        string
	format        chart.Format
	width, height flagvalue.Amount
	dpi           flagvalue.Count
	spans, bands  flagvalue.Amounts
	// options are the flags that only some plots heed.
	options []string
}

func (a *app) plotCommand() *cobra.Command {
	f := &plotFlags{dpi: chart.DefaultDPI}
	cmd := &cobra.Command{
		Use:   "plot DIR [NAME -o FILE.svg|png|pdf]",
		Short: "Draw one plot of a saved transfer",
		Long: `Draw any plot of the report from the output folder of a transfer.
Without a NAME, list the plots that the folder has, and the options of each.`,
		Example: `  pepfleet plot result
  pepfleet plot result rt-model --bands 1,2 -o alignment.pdf
  pepfleet plot result zoom --xlim 36:44 --ylim 1161.4:1161.7 -o zoom.svg
  pepfleet plot result spectra --peptide LVNELTEFAK -o spectra.png`,
		Args: cobra.RangeArgs(1, 2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			return plotNames(), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 2 {
				return a.plot(cmd.Context(), cmd.Flags(), args[0], args[1], f)
			}
			if cmd.Flags().Changed("output") {
				return usage.Errorf("give the NAME of a plot after the folder: %s", strings.Join(plotNames(), ", "))
			}
			return a.listPlots(cmd.Context(), args[0])
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.What, "what", "all", "the `PART` to draw, of those that the list of plots gives")
	addFDRMethodFlag(cmd, "", &f.Method)
	flags.Var(&f.spans, "spans", "spans of the models to compare (default: seven from 0.02 to 0.67)")
	flags.Var(&f.bands, "bands", "standard deviations to shade around the model (default 1,3,5)")
	flags.Var((*flagvalue.Count)(&f.Bins), "bins", "number of bins of a histogram")
	flags.Var((*axisRange)(&f.X), "xlim", "range of the x axis")
	flags.Var((*axisRange)(&f.Y), "ylim", "range of the y axis")
	flagvalue.AddChoice(cmd, &f.By, "by", "", "draw a heat map for each value of this tolerance", transferplot.ByMobility, transferplot.ByTime, transferplot.ByMass).
		Aliases = map[string]transferplot.Dimension{"im": transferplot.ByMobility, "rt": transferplot.ByTime, "mz": transferplot.ByMass} // as in synapter
	flags.StringVar(&f.Peptide, "peptide", "", "the `SEQUENCE` to show")
	flags.Var((*flagvalue.Amount)(&f.PPM), "ppm", "mass tolerance of the boxes, if not the chosen one")
	flags.Var((*flagvalue.Amount)(&f.NSD), "nsd", "time tolerance of the boxes, if not the chosen one")
	flags.BoolVar(&f.AllPeptides, "all-peptides", false, "add a line for all peptides, not only anchors")
	flags.VisitAll(func(flag *pflag.Flag) { f.options = append(f.options, flag.Name) })
	flags.StringVarP(&f.output, "output", "o", "", "`FILE` to write, or - for stdout")
	flagvalue.AddChoice(cmd, &f.format, "format", "f", "the format, if not that of the file's extension", chart.Formats()...)
	// Other commands' settings of these names mean something else.
	flags.VisitAll(config.CommandLineOnly)
	flags.Var(&f.width, "width", "width in `CM`; text is scaled with the figure")
	flags.Var(&f.height, "height", "height in `CM`")
	flags.Var(&f.dpi, "dpi", "resolution of a PNG, and of dense layers")
	a.plugins.AddWithoutOptions(flags)
	return cmd
}

func plotNames() (names []string) {
	for _, plot := range transferplot.Plots() {
		names = append(names, plot.Name)
	}
	return names
}

func (a *app) listPlots(ctx context.Context, dir string) error {
	saved, err := a.openAnalysis(ctx, dir)
	if err != nil {
		return err
	}
	data, out := saved.Plotted(), tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, plot := range transferplot.Plots() {
		if _, err := plot.Draw(data, transferplot.Options{}); errors.Is(err, transferplot.ErrAbsent) {
			continue
		}
		line := plot.Name + "\t" + plot.About
		if plot.Options != nil {
			line += " (--" + strings.Join(plot.Options, ", --") + ")"
		}
		_, _ = fmt.Fprintln(out, strings.Replace(line, "--what", "--what "+strings.Join(plot.Whats, "|"), 1)) // Flush has the error
	}
	return out.Flush()
}

func (a *app) plot(ctx context.Context, flags *pflag.FlagSet, dir, name string, f *plotFlags) error {
	plot, found := transferplot.Find(strings.ToLower(name))
	if !found {
		return usage.Errorf("there is no plot %q%s; 'pepfleet plot %s' lists them", name, suggest.Hint(name, plotNames()), dir)
	}
	out, err := f.settle(flags, plot)
	if err != nil {
		return usage.Wrap(err)
	}
	saved, err := a.openAnalysis(ctx, dir)
	if err != nil {
		return err
	}
	figure, err := plot.Draw(saved.Plotted(), f.Options)
	if err != nil {
		return fmt.Errorf("cannot draw %s of %s: %w", plot.Name, dir, withPlotFlags(err))
	}
	return files.WriteWhole(a.term, f.output, func(w io.Writer) error { return figure.Write(w, out) })
}

// withPlotFlags adds the flags that bear on why a plot cannot be drawn.
func withPlotFlags(err error) error {
	switch {
	case errors.Is(err, transferplot.ErrNoFragments):
		return fmt.Errorf("%w; give transfer --fragments and --spectra", err)
	case errors.Is(err, transferplot.ErrMobilityInOneRun):
		return fmt.Errorf("%w; choose it with --what", err)
	case errors.Is(err, transferplot.ErrFlatGrid):
		return fmt.Errorf("%w; leave out --by", err)
	case errors.As(err, new(transferplot.TooManyMapsError)):
		return fmt.Errorf("--by %w", err)
	}
	return err
}

// settle completes f.Options, and refuses what the plot would ignore.
func (f *plotFlags) settle(flags *pflag.FlagSet, plot transferplot.Plot) (out chart.Output, err error) {
	const mostBins, mostLines, pointsPerCM = 10_000, 8, 72 / 2.54
	for _, name := range f.options {
		if flags.Changed(name) && !slices.Contains(plot.Options, name) {
			return out, fmt.Errorf("--%s has no effect on the plot %s", name, plot.Name)
		}
	}
	for _, name := range []string{"bins", "ppm", "nsd", "width", "height", "dpi"} {
		if flags.Changed(name) && flags.Lookup(name).Value.String() == "0" {
			return out, fmt.Errorf("--%s must be above 0", name)
		}
	}
	if f.What = strings.ToLower(f.What); f.What == "both" { // as synapter calls it
		f.What = "all"
	}
	f.Spans, f.Bands = f.spans, f.bands
	switch {
	case f.What != "all" && !slices.Contains(plot.Whats, f.What):
		err = fmt.Errorf("--what: for the plot %s, choose from all, %s%s", plot.Name, strings.Join(plot.Whats, ", "), suggest.Hint(f.What, plot.Whats))
	case slices.ContainsFunc(f.Spans, func(span float64) bool { return span == 0 || span > 1 }):
		err = errors.New("--spans must be above 0 and at most 1")
	case slices.Contains(f.Bands, 0):
		err = errors.New("--bands must be above 0")
	case max(len(f.Spans), len(f.Bands)) > mostLines:
		err = fmt.Errorf("more than %d spans or bands cannot be told apart", mostLines)
	case f.Bins > mostBins:
		err = fmt.Errorf("--bins must be at most %d", mostBins)
	case f.output == "":
		err = errors.New("plot needs -o FILE.svg, FILE.png or FILE.pdf")
	case f.format == "":
		f.format, err = files.PlotFormat(f.output)
	}
	return chart.Output{Format: f.format, Size: chart.Size{Width: float64(f.width) * pointsPerCM, Height: float64(f.height) * pointsPerCM}, DPI: int(f.dpi)}, err
}
