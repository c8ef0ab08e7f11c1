package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/pipeline/master"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

type masterEstimateFlags struct {
	masterSources
	master.Search
	database     string
	output, plot string
}

func (a *app) masterEstimateCommand() *cobra.Command {
	f := &masterEstimateFlags{masterSources: newMasterSources(), Search: master.Search{LimitFDR: 0.025}}
	cmd := &cobra.Command{
		Use:   "estimate FILE... [--fasta FILE] [--enzyme NAME]",
		Short: "Estimate the size and FDR of the master of each combination of runs",
		Long: fmt.Sprintf(`Print a row for each combination of two or more runs, which are numbered in the
order given. The best has most peptides among those below --master-fdr; with
--fasta, most peptides that are unique in that database.

A search of over %s is refused: use --max-runs or --greedy.`, report.Counted(master.MaxCombinations, "combination")),
		Example: `  pepfleet master estimate run1.csv run2.csv run3.csv --fasta db.fasta --plot fdr.svg`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.Files = args
			return a.estimateMaster(cmd.Context(), f)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write the table to `FILE`")
	flags.StringVar(&f.plot, "plot", "", "draw FDR against size in `FILE`.svg, .png or .pdf")
	flags.StringVar(&f.database, "fasta", "", "count the peptides that are unique in this FASTA `FILE` or index")
	transferflags.Add(cmd, &f.Reading, "enzyme", "missed", "il-equal")
	flagvalue.Complete(cmd, "enzyme", a.enzymes.Names)
	flags.Var((*textvalue.Share)(&f.LimitFDR), "master-fdr", "the best combination has an FDR below this")
	flags.Var((*flagvalue.Count)(&f.MaxRuns), "max-runs", "combine at most N runs (default: all)")
	flags.BoolVar(&f.Greedy, "greedy", false, "try all pairs, and then only add one run at a time to the best")
	f.addFlags(cmd)
	a.enzymes.AddFileFlag(flags)
	a.plugins.Add(flags)
	return cmd
}

// check refuses what cannot work before anything is read.
func (f *masterEstimateFlags) check() error {
	switch {
	case f.Reading.Ident.FDR.IsOff():
		return usage.Errorf("the estimate rests on --fdr, so that cannot be off; for tables that are already filtered, give their FDR")
	case f.MaxRuns == 1:
		return usage.Errorf("--max-runs must be 2 or more")
	case f.plot == "-" && (f.output == "" || f.output == "-"), f.plot != "" && f.plot == f.output:
		return usage.Errorf("the plot and the table cannot go to one place")
	case f.plot != "":
		if _, err := files.PlotFormat(f.plot); err != nil {
			return err
		}
	}
	return f.checkRuns(len(f.Files))
}

func (f *masterEstimateFlags) checkRuns(runs int) error {
	if err := f.Check(runs); err != nil {
		return usage.Wrap(err)
	}
	return nil
}

func (a *app) estimateMaster(ctx context.Context, f *masterEstimateFlags) error {
	if err := f.check(); err != nil {
		return err
	}
	separator, err := masterSeparator(f.output)
	if err != nil {
		return err
	}
	out, err := files.CreateCompressed(f.output, slices.Concat(f.Files, []string{f.database}))
	if err != nil {
		return err
	}
	defer out.Discard()
	estimate, loaded, err := a.searchCombinations(ctx, f)
	if err != nil {
		return err
	}
	if f.plot != "" {
		if err := a.savePlot(estimate.Figure(), f.plot); err != nil {
			return err
		}
	}
	if err := estimate.Write(ctx, out, separator); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	if !estimate.IsBelow {
		a.term.Warn(fmt.Sprintf("no combination has an FDR below %g; the lowest is %.4g, of %s; lower --fdr or raise --master-fdr", f.LimitFDR, estimate.Best.FDR, master.Numbers(estimate.Best)))
	}
	a.term.Notef("%s", describeEstimate(estimate, loaded, f.Greedy))
	return nil
}

func (a *app) savePlot(figure chart.Figure, name string) error {
	format, err := files.PlotFormat(name)
	if err != nil {
		return err
	}
	return files.WriteWhole(a.term, name, func(w io.Writer) error { return figure.Write(w, chart.Output{Format: format}) })
}

func (a *app) searchCombinations(ctx context.Context, f *masterEstimateFlags) (*master.Estimate, *master.Loaded, error) {
	if err := a.plugins.Open(ctx, ""); err != nil {
		return nil, nil, err
	}
	entry, err := a.enzymes.Find(ctx, f.Reading.Ident.EnzymeName)
	if err != nil {
		return nil, nil, err
	}
	if err := a.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return nil, nil, err
	}
	f.Reading.Ident.Enzyme = entry.Enzyme
	loaded, err := a.loadMasterSources(ctx, &f.masterSources)
	if err != nil {
		return nil, nil, err
	}
	if len(loaded.Runs) < 2 {
		return nil, nil, usage.Errorf("master estimate needs two or more runs, and %s has one", f.Files[0])
	}
	if err := f.checkRuns(len(loaded.Runs)); err != nil { // a report may hold many
		return nil, nil, err
	}
	isProteotypic, err := a.findProteotypic(ctx, f, loaded.Sequences())
	if err != nil {
		return nil, nil, err
	}
	estimate, err := loaded.Estimate(ctx, f.Search, float64(f.Reading.Ident.FDR), isProteotypic)
	return estimate, loaded, err
}

// findProteotypic returns nil without a database.
func (a *app) findProteotypic(ctx context.Context, f *masterEstimateFlags, sequences []string) (func(string) bool, error) {
	if f.database == "" {
		return nil, nil
	}
	answer, err := unique.Check(ctx, a.plugins.Host, f.database, []unique.Digest{f.Reading.Ident.Digest}, sequences)
	if err != nil {
		return nil, err
	}
	for _, warning := range answer.Warnings {
		a.term.Warn(warning)
	}
	isProteotypic := func(sequence string) bool { return answer.Sets[0][sequence] }
	if !slices.ContainsFunc(sequences, isProteotypic) {
		return nil, fmt.Errorf("no peptide of the runs is unique in %s; check that it is the database that was searched, and --enzyme the one used", f.database)
	}
	return isProteotypic, nil
}

func describeEstimate(e *master.Estimate, loaded *master.Loaded, greedy bool) string {
	lines := []string{fmt.Sprintf("%s of %s", report.Counted(e.Tried, "combination"), report.Counted(len(loaded.Runs), "run"))}
	if greedy {
		lines[0] += ", by a greedy search, which may miss the best"
	}
	if e.IsBelow {
		best := fmt.Sprintf("  best: %s (marked *), with %s at an FDR of %.4g", master.Numbers(e.Best), report.Counted(e.Best.Unique, "peptide"), e.Best.FDR)
		if e.Best.Proteotypic >= 0 {
			best += ", and " + report.Counted(e.Best.Proteotypic, "proteotypic one")
		}
		lines = append(lines, best)
	}
	for i, run := range loaded.Runs {
		mark := ' '
		if e.IsBelow && slices.Contains(e.Best.Runs, i) {
			mark = '*'
		}
		lines = append(lines, fmt.Sprintf("  %c %d %s", mark, i+1, run.Name))
	}
	return strings.Join(lines, "\n")
}
