package transfercmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/advice"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

type plotCommand struct {
	term    *terminal.Terminal
	plugins *pluginflags.Flags
	plotFlags
}

// Plot returns the command plot.
func Plot(term *terminal.Terminal, plugins *pluginflags.Flags) *cobra.Command {
	c := &plotCommand{term: term, plugins: plugins}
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
			switch {
			case len(args) == 2:
				return c.draw(cmd.Context(), cmd.Flags(), args[0], args[1])
			case cmd.Flags().Changed("output"):
				return usage.Errorf("give the NAME of a plot after the folder: %s", strings.Join(plotNames(), ", "))
			default:
				return c.list(cmd.Context(), args[0])
			}
		},
	}
	c.add(cmd)
	c.plugins.AddWithoutOptions(cmd.Flags())
	return cmd
}

func plotNames() (names []string) {
	for _, plot := range transferplot.Plots() {
		names = append(names, plot.Name)
	}
	return names
}

// list prints the plots whose data a folder has, with the flags that each heeds.
func (c *plotCommand) list(ctx context.Context, dir string) error {
	result, err := recompute(ctx, c.term, c.plugins, dir)
	if err != nil {
		return err
	}
	data := result.Plotted()
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, plot := range transferplot.Plots() {
		if _, err := plot.Draw(data, transferplot.Options{}); errors.Is(err, transferplot.ErrAbsent) {
			continue
		}
		line := plot.Name + "\t" + plot.About
		if plot.Options != nil {
			line += " (--" + strings.Join(plot.Options, ", --") + ")"
		}
		// Flush returns any error in writing.
		_, _ = fmt.Fprintln(out, strings.Replace(line, "--what", "--what "+strings.Join(plot.Whats, "|"), 1))
	}
	return out.Flush()
}

func (c *plotCommand) draw(ctx context.Context, flags *pflag.FlagSet, dir, name string) error {
	plot, found := transferplot.Find(strings.ToLower(name))
	if !found {
		return usage.Errorf("there is no plot %q%s; 'pepfleet plot %s' lists them", name, suggest.Hint(name, plotNames()), dir)
	}
	if err := c.checkGiven(flags, plot); err != nil {
		return usage.Wrap(err)
	}
	options, err := c.plotOptions(plot)
	if err != nil {
		return usage.Wrap(err)
	}
	out, err := c.chartOutput()
	if err != nil {
		return err
	}
	result, err := recompute(ctx, c.term, c.plugins, dir)
	if err != nil {
		return err
	}
	figure, err := plot.Draw(result.Plotted(), options)
	if err != nil {
		return fmt.Errorf("cannot draw %s of %s: %w", plot.Name, dir, withPlotFlags(err))
	}
	return files.WriteAndTell(c.term, c.output, func(w io.Writer) error { return figure.Write(w, out) })
}

var plotAdvice = advice.Table{
	transferplot.ErrNoFragments:      "give transfer --fragments and --spectra",
	transferplot.ErrMobilityInOneRun: "choose it with --what",
	transferplot.ErrFlatGrid:         "leave out --by",
}

// withPlotFlags adds the flags that bear on why a plot cannot be drawn.
func withPlotFlags(err error) error {
	if errors.As(err, new(transferplot.TooManyMapsError)) {
		return fmt.Errorf("--by %w", err)
	}
	return plotAdvice.AddTo(err)
}
