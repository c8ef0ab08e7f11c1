package mastercmd

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/pipeline/master"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

type estimateFlags struct {
	sources      *sourceFlags
	search       master.Search
	plugins      *pluginflags.Flags
	enzymes      *recipeflags.Enzymes
	output, plot string
}

func estimateCommand(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	f := &estimateFlags{sources: newSourceFlags(), search: master.Search{LimitFDR: 0.025}, plugins: plugins, enzymes: enzymes}
	cmd := &cobra.Command{
		Use:   "estimate FILE... [--fasta FILE] [--enzyme NAME]",
		Short: "Estimate the size and FDR of the master of each combination of runs",
		Long: fmt.Sprintf(`Print a row for each combination of two or more runs, which are numbered in the
order given. The best has most peptides among those below --master-fdr; with
--fasta, most peptides that are unique in that database.

A search of over %s is refused: use --max-runs or --greedy.`, report.Counted(master.MaxCombinations, "combination")),
		Example: `  pepfleet master estimate run1.csv run2.csv run3.csv --fasta db.fasta --plot fdr.svg`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			f.sources.Files = paths
			return estimate(cmd.Context(), term, f)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write the table to `FILE`")
	flags.StringVar(&f.plot, "plot", "", "draw FDR against size in `FILE`.svg, .png or .pdf")
	flags.Var((*textvalue.Files)(&f.sources.Reading.DatabaseFiles), "fasta",
		"count the peptides that are unique in this FASTA `FILE` or index; repeatable")
	transferflags.Add(cmd, f.sources.values, "enzyme", "missed", "il-equal")
	flags.Var((*textvalue.Share)(&f.search.LimitFDR), "master-fdr", "the best combination has an FDR below this")
	flags.Var((*textvalue.Count)(&f.search.MaxRuns), "max-runs", "combine at most N runs (default: all)")
	flags.BoolVar(&f.search.Greedy, "greedy", false, "try all pairs, and then only add one run at a time to the best")
	f.sources.add(cmd)
	enzymes.AddTo(cmd)
	plugins.Add(flags)
	return cmd
}

// check refuses what cannot work, before anything is read. It returns the format of the plot, if there is one.
func (f *estimateFlags) check() (plotFormat chart.Format, err error) {
	switch {
	case f.sources.Reading.Ident.FDR.IsOff():
		err = usage.Errorf("the estimate rests on --fdr, so that cannot be off; for tables that are already filtered, give their FDR")
	case f.search.MaxRuns == 1:
		err = usage.Errorf("--max-runs must be 2 or more")
	case f.plot != "" && files.AreSame(f.plot, f.output):
		err = usage.Errorf("the plot and the table cannot go to one place")
	case f.plot != "":
		plotFormat, err = files.PlotFormat(f.plot)
	}
	return plotFormat, cmp.Or(err, checkSize(f.search, len(f.sources.Files)))
}

// checkSize refuses a full search of too many combinations, and says what would do instead.
func checkSize(search master.Search, runs int) error {
	err := search.Validate(runs)
	if err == nil {
		return nil
	}
	advice := "--greedy, which adds one run at a time to the best pair"
	if most := master.MostRuns(runs); most >= 2 {
		advice = fmt.Sprintf("--max-runs %d, or %s", most, advice)
	}
	return usage.Errorf("%w; use %s", err, advice)
}

func estimate(ctx context.Context, term *terminal.Terminal, f *estimateFlags) error {
	plotFormat, err := f.check()
	if err != nil {
		return err
	}
	var result *master.Estimate
	inputs := slices.Concat(f.sources.Reading.DatabaseFiles, f.sources.Files)
	err = writeTable(f.output, inputs, func(out io.Writer, separator rune) error {
		if result, err = searchCombinations(ctx, term, f); err != nil {
			return err
		}
		if f.plot != "" {
			draw := func(w io.Writer) error { return result.Figure().Write(w, chart.Output{Format: plotFormat}) }
			if err := files.WriteAndTell(term, f.plot, draw); err != nil {
				return err
			}
		}
		return result.Write(ctx, out, separator)
	})
	if err != nil {
		return err
	}
	if !result.IsBelow {
		term.Warn(fmt.Sprintf("no combination has an FDR below %g; the lowest is %.4g, of %s; lower --fdr or raise --master-fdr",
			f.search.LimitFDR, result.Best.FDR, master.Numbers(result.Best)))
	}
	term.Report(describeEstimate(result, f.search.Greedy), countEstimate(result))
	return nil
}

func searchCombinations(ctx context.Context, term *terminal.Terminal, f *estimateFlags) (_ *master.Estimate, err error) {
	reading := &f.sources.Reading
	if reading.Ident.Enzyme, err = f.enzymes.FindOnly(ctx, reading.Ident.EnzymeName); err != nil {
		return nil, err
	}
	loaded, err := f.sources.load(ctx, term)
	if err != nil {
		return nil, err
	}
	if len(loaded.Runs) < 2 {
		return nil, usage.Errorf("master estimate needs two or more runs, and %s has one", f.sources.Files[0])
	}
	// One report may hold many runs, so the size is checked again.
	if err := checkSize(f.search, len(loaded.Runs)); err != nil {
		return nil, err
	}
	isProteotypic, err := master.FindProteotypic(ctx, f.plugins.Host, *reading, loaded.Runs, term.Warn)
	if err != nil {
		return nil, withFlagAdvice(err)
	}
	return f.search.Run(ctx, loaded.Runs, float64(reading.Ident.FDR), isProteotypic)
}

// describeEstimate returns the closing summary, which gives the number of each run.
func describeEstimate(e *master.Estimate, greedy bool) string {
	summary := fmt.Sprintf("%s of %s", report.Counted(e.Tried, "combination"), report.Counted(len(e.Runs), "run"))
	if greedy {
		summary += ", by a greedy search, which may miss the best"
	}
	if e.IsBelow {
		summary += fmt.Sprintf("\n  best: %s (marked *), with %s at an FDR of %.4g",
			master.Numbers(e.Best), report.Counted(e.Best.Unique, "peptide"), e.Best.FDR)
	}
	if e.IsBelow && e.Best.Proteotypic >= 0 {
		summary += ", and " + report.Counted(e.Best.Proteotypic, "proteotypic one")
	}
	for i, run := range e.Runs {
		mark := ' '
		if e.IsBelow && slices.Contains(e.Best.Runs, i) {
			mark = '*'
		}
		summary += fmt.Sprintf("\n  %c %d %s", mark, i+1, run.Name)
	}
	return summary
}
