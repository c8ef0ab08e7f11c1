package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/job/analysis"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

type transferFlags struct {
	analysis.Settings
	output, enzymeFile, scorer string
	both, ident, quant         filterFlags
	grid                       gridFlags
	fleet                      fleetFlags
}

func (a *app) transferCommand() *cobra.Command {
	f := &transferFlags{}
	f.Anchors, f.Best, f.IntensitySpan, f.SubsetShare = transfer.Rescue, transfer.Auto, 0.05, 1
	cmd := &cobra.Command{
		Use:   "transfer --ident FILE --quant FILE --features FILE [--fasta FILE] -o DIR",
		Short: "Transfer identifications from one LC-MS run to another",
		Long: `Find the peptides that one run identified among the features of another, by mass,
retention time and ion mobility, with tolerances tuned by a grid search. The
inputs are PLGS exports, plain or compressed, or as a spreadsheet saves them.

Each filter from --unique to --protein-fdr can be set for one run alone, as in
--ident-fdr 0.05 or --quant-missed 2, and a limit can be "off".
An AXIS is FROM:TO:STEP or a list with commas.`,
		Example: `  pepfleet transfer --ident hdmse.csv --quant mse.csv --features mse_pep3d.csv --fasta db.fasta -o result
  pepfleet transfer ... --ppm 10 --nsd 2 --no-mobility --correct-intensity
  pepfleet transfer ... --span 0.02,0.05,0.1 --grid-ppm 1:20:1 --nats nats://127.0.0.1:4222`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.transfer(cmd.Context(), cmd.Flags(), f) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.Ident.File, "ident", "", "final-peptide `FILE` of the run that gives the identifications")
	flags.StringVar(&f.Quant.File, "quant", "", "final-peptide `FILE` of the run to quantify")
	flags.StringVar(&f.FeaturesFile, "features", "", "Pep3D `FILE` of the run to quantify")
	flags.StringVar(&f.DatabaseFile, "fasta", "", "the protein database, to keep only peptides that are unique in this `FILE`")
	flags.StringVarP(&f.output, "output", "o", "", "`DIR` for the results")

	f.both.add(cmd, "")
	complete(cmd, "enzyme", func() []string { return a.enzymeNames(f.enzymeFile) })
	f.ident.add(cmd, "ident")
	f.quant.add(cmd, "quant")
	addEnzymeFileFlag(flags, &f.enzymeFile)
	flags.BoolVar(&f.OneRowPerSequence, "one-row-per-sequence", false, "keep only each sequence's first row, before p-values are computed")

	f.grid.add(flags)
	flags.BoolVar(&f.IgnoreMobility, "no-mobility", false, "ignore ion mobility")
	flags.Var((*share)(&f.SubsetShare), "subset", "search the grid on this random `SHARE` of the peptides")
	flags.Var((*count)(&f.SubsetSize), "subset-n", "search the grid on N random peptides")
	flags.Uint64Var(&f.Seed, "seed", 1, "`N` that draws the subset")
	addChoice(cmd, &f.Best, "best", "", "how the best cell is chosen", transfer.Criteria()...)

	flags.StringVar(&f.scorer, "score", "", "reject and rank the matches with the plugin `NAME`")
	addChoice(cmd, &f.Anchors, "merged", "", "how peptides that both runs identified are quantified", transfer.Rescue, transfer.Copy, transfer.Transfer)
	flags.BoolVar(&f.CorrectIntensity, "correct-intensity", false, "bring quantities to the level of the ident run, along retention time")
	flags.Var((*share)(&f.IntensitySpan), "intensity-span", "`SPAN` of the intensity model")
	flags.Bool("no-report", false, "write tables only, which is all that this version writes")
	a.plugins.addFlags(flags, true)
	f.fleet.add(flags)
	return cmd
}

func (a *app) transfer(ctx context.Context, flags *pflag.FlagSet, f *transferFlags) error {
	began := time.Now()
	if err := a.settleTransfer(flags, f); err != nil {
		return err
	}
	defer f.fleet.open(ctx)()
	if err := a.findTransferPlugins(ctx, f); err != nil {
		return err
	}
	result, err := analysis.Run(ctx, f.fleet.dispatch(a), a.plugins.Host, f.Settings, a.talk.warn)
	if err != nil {
		return err
	}
	if err := result.Write(f.output); err != nil {
		return err
	}
	summary := result.Summary()
	if summary.IMDiff == nil && !f.IgnoreMobility && (flags.Changed("imdiff") || flags.Changed("grid-imdiff")) {
		a.talk.warn("ion mobility was not used: the ident peptides and the features must both have it")
	}
	a.talk.notef("%s", describeTransfer(summary, f, time.Since(began)))
	return nil
}

// settleTransfer completes f.Settings, and refuses what cannot work before anything is read.
func (a *app) settleTransfer(flags *pflag.FlagSet, f *transferFlags) (err error) {
	var missing []string
	for _, name := range []string{"ident", "quant", "features", "output"} {
		if flags.Lookup(name).Value.String() == "" {
			missing = append(missing, "--"+name)
		}
	}
	switch {
	case missing != nil:
		return usagef("transfer needs %s", strings.Join(missing, ", "))
	case flags.Changed("subset") && flags.Changed("subset-n"):
		return usagef("give --subset or --subset-n, not both")
	case flags.Changed("subset-n") && f.SubsetSize == 0:
		return usagef("--subset-n must be above 0")
	}
	if info, err := os.Stat(f.output); err == nil && !info.IsDir() {
		return usagef("the output %s is a file, not a folder", f.output)
	}
	for _, name := range analysis.FileNames() {
		if err := checkNotAnInput(filepath.Join(f.output, name), []string{f.Ident.File, f.Quant.File, f.FeaturesFile, f.DatabaseFile}); err != nil {
			return err
		}
	}
	if err := cmp.Or(f.ident.settle(flags, &f.Ident, f.DatabaseFile != ""), f.quant.settle(flags, &f.Quant, f.DatabaseFile != "")); err != nil {
		return usageError{err}
	}
	if f.Grid, f.Spans, err = f.grid.settle(); err != nil {
		return usageError{err}
	}
	a.warnOfIdleFlags(flags, f)
	return f.fleet.check()
}

// findTransferPlugins looks up the enzymes, which may be plugins, and the scorer.
func (a *app) findTransferPlugins(ctx context.Context, f *transferFlags) error {
	if err := a.plugins.open(ctx, f.fleet.tmpDir); err != nil {
		return err
	}
	for i, run := range []*analysis.RunSettings{&f.Ident, &f.Quant} {
		entry, err := a.findEnzyme(ctx, f.enzymeFile, [...]string{f.ident.enzymeName, f.quant.enzymeName}[i])
		if err != nil {
			return err
		}
		run.Enzyme = entry.Enzyme
	}
	if f.scorer != "" {
		_, ref, err := a.plugins.use(ctx, f.scorer, matchScorerKind)
		if err != nil {
			return err
		}
		f.Scorer = &ref
	}
	return a.plugins.checkOptionsHaveOwners(ctx)
}

func (a *app) warnOfIdleFlags(flags *pflag.FlagSet, f *transferFlags) {
	idle := func(when bool, why string, names ...string) {
		for _, name := range names {
			if when && flags.Changed(name) {
				a.talk.warn(fmt.Sprintf("--%s has no effect %s", name, why))
			}
		}
	}
	idle(!f.UsesDatabase(), "unless peptides must be unique in the --fasta database", "fasta", "enzyme", "missed", "il-equal")
	idle(f.IgnoreMobility, "with --no-mobility", "imdiff", "grid-imdiff")
	for _, fixed := range []string{"ppm", "nsd", "imdiff"} {
		idle(flags.Changed(fixed), "with --"+fixed, "grid-"+fixed)
	}
}

func describeTransfer(s analysis.Summary, f *transferFlags, took time.Duration) string {
	n := func(n int, noun string) string { return counted(int64(n), noun) }
	window := fmt.Sprintf("%g ppm, %g sd, no ion mobility", s.PPM, s.NSD)
	if s.IMDiff != nil {
		window = fmt.Sprintf("%g ppm, %g sd, mobility %g", s.PPM, s.NSD, *s.IMDiff)
	}
	if window += fmt.Sprintf(", span %g", s.Span); s.Cells > 1 {
		window += fmt.Sprintf(" (best of %s, by %s)", n(s.Cells, "cell"), s.Best)
	}
	lines := []string{
		fmt.Sprintf("%s of %s in %.2f s, written to %s", n(s.Transfers, "transfer"), n(s.Ident, "peptide"), took.Seconds(), f.output),
		fmt.Sprintf("  gain:       %+.1f%% on the quant run's own %s", s.Enrichment, n(s.Quant, "peptide")),
		fmt.Sprintf("  anchors:    %s in both runs", n(s.Merged, "peptide")),
		fmt.Sprintf("  window:     %s", window),
		fmt.Sprintf("  quantified: %s, with --merged %s", n(s.Quantified, "peptide"), f.Anchors),
	}
	for _, ref := range s.Plugins {
		lines = append(lines, "  plugin:     "+ref.String())
	}
	if !f.UsesDatabase() {
		lines = append(lines, "  note:       no database was checked, so peptides of several proteins are kept")
	}
	return strings.Join(lines, "\n")
}
