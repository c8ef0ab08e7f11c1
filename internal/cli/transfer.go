package cli

import (
	"cmp"
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/job"
)

type transferFlags struct {
	transferSettings
	output, from string
	fleet        fleetflags.Flags
}

func (a *app) transferCommand() *cobra.Command {
	f := &transferFlags{}
	cmd := &cobra.Command{
		Use:   "transfer --ident FILE (--quant FILE --features FILE | --runs TABLE) [--fasta FILE] -o DIR",
		Short: "Transfer identifications from one LC-MS run to others",
		Long: `Find the peptides that one run identified among the features of another, by mass,
retention time and ion mobility, with tolerances tuned by a grid search and a
q-value for every match.

Identifications are from PLGS, MaxQuant, DIA-NN, FragPipe, Sage, mzTab, a master,
or a plain table (sequence, mass, rt). Features are from PLGS, Dinosaur, Biosaur2,
MaxQuant, or a plain table (id, mass, rt, intensity).

--runs takes a table with the columns run and features, and optionally quant,
spectra, group and ident. Without quant, --ident is a report of all the runs.

Each filter from --unique to --protein-fdr can be set for one run alone, as in
--ident-fdr 0.05 or --quant-missed 2, and a limit can be "off".
An AXIS is FROM:TO:STEP or a list with commas.`,
		Example: `  pepfleet transfer --ident hdmse.csv --quant mse.csv --features mse_pep3d.csv --fasta db.fasta -o result
  pepfleet transfer --ident evidence.txt --runs runs.tsv --max-q 0.01 -o study
  pepfleet transfer --from result --ppm 10 --nsd 2 -o narrower`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.transfer(cmd.Context(), f) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.add(cmd, a.enzymes)
	flagvalue.Complete(cmd, "enzyme", a.enzymes.Names)
	flags.StringVar(&f.from, "from", "", "match the saved analysis in `DIR` again, with its settings but for those given")
	config.CommandLineOnly(flags.Lookup("from"))
	flags.StringVarP(&f.output, "output", "o", "", "`DIR` for the results")
	a.plugins.Add(flags)
	f.fleet.Add(cmd, a.term)
	return cmd
}

func (a *app) transfer(ctx context.Context, f *transferFlags) error {
	began := time.Now()
	saved, err := a.prepareTransfer(ctx, f)
	if err != nil {
		return err
	}
	if f.runs != "" {
		return a.transferStudy(ctx, f, saved.runs, began)
	}
	if err := files.CheckFolder(f.output, analysis.FileNames(), f.Files()); err != nil {
		return err
	}
	defer f.fleet.Open(ctx)()
	if f.from == "" {
		if saved.Sources, err = (analysis.Loader{Settings: f.Settings, Tools: job.Tools{Plugins: a.plugins.Host}}).Load(ctx, nil, nil); err != nil {
			return err
		}
	}
	result, err := analysis.Run(ctx, analysis.Means{Fleet: f.fleet.Fleet(a.plugins.Host), Plugins: a.plugins.Host, Warn: a.term.Warn, PackAhead: true}, f.Settings, saved.Sources)
	if err != nil {
		return err
	}
	if err := result.Files().Write(f.output); err != nil {
		return err
	}
	summary := result.Summary()
	if summary.IMDiff == nil && !f.IgnoreMobility && (f.flags.Changed("imdiff") || f.flags.Changed("grid-imdiff")) {
		a.term.Warn("ion mobility was not used: the ident peptides and the features must both have it")
	}
	a.term.Notef("%s", describeTransfer(summary, result.Settings, f.output, time.Since(began)))
	return nil
}

// prepareTransfer completes the settings, and refuses what cannot work before any input is read.
func (a *app) prepareTransfer(ctx context.Context, f *transferFlags) (saved savedTransfer, err error) {
	f.dropOverruled()
	if f.from != "" {
		if saved, err = a.openSaved(f.from, &f.transferSettings); err != nil {
			return saved, err
		}
	}
	if err := cmp.Or(f.checkInputs(f.output), f.settle()); err != nil {
		return saved, usage.Wrap(err)
	}
	f.warnOfIdleFlags(a.term.Warn)
	if err := f.fleet.Check(); err != nil {
		return saved, err
	}
	if err := a.plugins.Open(ctx, f.fleet.TmpDir); err != nil {
		return saved, err
	}
	if f.from == "" {
		if err := a.settleReading(ctx, &f.transferSettings); err != nil {
			return saved, err
		}
	}
	if err := a.findScorer(ctx, &f.transferSettings, saved.Scorer); err != nil {
		return saved, err
	}
	return saved, a.plugins.CheckOptionsHaveOwners(ctx)
}
