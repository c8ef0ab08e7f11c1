// Package quantcmd has the command quantify.
package quantcmd

import (
	"context"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/outcome"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/pipeline/quantify"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

type quantifyCommand struct {
	quantify.Settings
	term               *terminal.Terminal
	plugins            *pluginflags.Flags
	enzymes            *recipeflags.Enzymes
	catalog            recipeflags.Catalog
	fleet              fleetflags.Flags
	enzymeName, output string
	// saved has the flags that decide the result, which the folder keeps.
	saved []*pflag.Flag
}

// Quantify returns the command quantify.
func Quantify(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &quantifyCommand{Settings: quantify.Defaults(), term: term, plugins: plugins, enzymes: enzymes}
	cmd := &cobra.Command{
		Use:   "quantify (FILE... | --ions TABLE) [--design FILE] [--fasta FILE] -o DIR",
		Short: "Make a table of protein quantities from LC-MS runs and their identifications",
		Long: `Quantify a label-free study: measure each identified ion in its run, transfer it to
the runs that lack it under one error rate, normalise, and estimate the proteins.

Each FILE is spectra (mzML, mzXML), a feature list, or a search engine's report, in
any order. They are known by their content, and paired by the name of the run.

--ions does the protein steps alone, on an engine's own quantities or on a table with
the columns run, ion, protein and intensity.

A design is an SDRF file, or a table with the column run, and any of sample, group,
fraction and replicate. Without one, each run is a sample.`,
		Example: `  pepfleet quantify *.mzML psm.tsv --design design.tsv --fasta db.fasta -o result
  pepfleet quantify --ions report.parquet --method top3 -o result`,
		RunE: func(cmd *cobra.Command, args []string) error {
			c.Files = args
			return c.run(cmd.Context(), cmd.Flags())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var((*textvalue.Files)(&c.Ions), "ions", "take the intensities of ions from this `TABLE` or report; repeatable")
	flags.StringVar(&c.Design, "design", "", "read each run's sample, group, fraction and replicate from `FILE`")
	flags.Var((*textvalue.Files)(&c.Fasta), "fasta", "find each peptide's proteins in this FASTA `FILE`; repeatable")
	flags.Var(settings.LimitValue{Limit: &c.FDR, Most: 1}, "fdr", "keep a report's identifications up to this q-value")
	c.catalog.Add(flags, transferflags.FixedModHelp)
	flags.Var(settings.LimitValue{Limit: &c.MaxQ, Most: 1}, "max-q", "accept transfers up to this q-value, over the whole study")
	flags.BoolVar(&c.NoTransfer, "no-transfer", false, "give each run only its own identifications")
	flags.BoolVar(&c.WithinGroups, "within-groups", false, "transfer only between runs of one group")
	flags.StringArrayVar(&c.Traces, "trace", nil, "show the elution of this `ION` in every run, as in PEPTIDEK/2; repeatable")
	flagvalue.AddChooser(cmd, textvalue.NewChoice(&c.Normalisation, quantity.Auto, quantity.ByMedian, quantity.None),
		"normalize", "", "how the samples are normalised")
	flagvalue.AddChooser(cmd, textvalue.NewChoice(&c.Method, quantity.ByMaxLFQ, quantity.ByTop3, quantity.ByIBAQ),
		"method", "", "how a protein is estimated from its ions")
	flags.Var((*textvalue.Count)(&c.MinPeptides), "min-peptides", "keep the proteins that have values for at least N sequences")
	flags.StringVarP(&c.enzymeName, "enzyme", "e", "trypsin", "`NAME` of the enzyme whose peptides iBAQ counts")
	enzymes.AddTo(cmd)
	flags.VisitAll(func(flag *pflag.Flag) { c.saved = append(c.saved, flag) })
	flags.StringVarP(&c.output, "output", "o", "", "write the tables and the report to `DIR`")
	c.plugins.Add(flags)
	c.fleet.AddDetachable(cmd, term)
	return cmd
}

func (c *quantifyCommand) run(ctx context.Context, flags *pflag.FlagSet) error {
	if err := c.Validate(); err != nil {
		return usage.Wrap(err)
	}
	if c.output == "" {
		return usage.Errorf("quantify needs --output DIR")
	}
	c.warnOfIdleFlags(flags)
	if err := files.CheckFolder(c.output, quantify.FileNames(), c.Inputs()); err != nil {
		return err
	}
	defer c.fleet.Open(ctx)()
	if err := c.resolve(ctx); err != nil {
		return err
	}
	return QuantifyJob.Run(ctx, &c.fleet, &quantifySettings{Study: c.Settings, Dir: c.output})
}

// QuantifyJob is what the command quantify runs.
var QuantifyJob = fleetflags.Command[*quantifySettings]{Name: "quantify", Version: 1}

type quantifySettings struct {
	Study quantify.Settings
	Dir   string
}

func (s *quantifySettings) Paths() (inputs, outputs []*string) {
	inputs = slices.Concat(fleetflags.Each(s.Study.Files), fleetflags.Each(s.Study.Ions), fleetflags.Each(s.Study.Fasta))
	return append(inputs, &s.Study.Design), []*string{&s.Dir}
}

func (s *quantifySettings) Plugins() []plugin.Ref {
	if s.Study.Enzyme.Plugin == nil {
		return nil
	}
	return []plugin.Ref{plugin.RefOf(s.Study.Enzyme.Plugin)}
}

func (s *quantifySettings) Run(ctx context.Context, session fleetflags.Session) error {
	term := session.Term
	summary, err := quantify.Run(ctx, s.Study, s.Dir, quantify.Tools{
		Fleet: session.Fleet(s.Study.Files...), Host: session.Plugins, Build: version.Build(), TmpDir: session.TmpDir, Warn: term.Warn,
		Paired: func(pairings []quantify.Pairing) { term.Notef("%s", describePairings(pairings)) },
	})
	if err != nil {
		return err
	}
	term.Report(describeStudy(summary, s.Dir, session.Elapsed()), countStudy(summary))
	if len(summary.Failed) > 0 {
		causes := lists.Map(summary.Runs, func(run quantify.RunSummary) error { return run.Cause })
		return outcome.FailedRuns(summary.Failed, len(summary.Runs), causes)
	}
	return nil
}

func (c *quantifyCommand) warnOfIdleFlags(flags *pflag.FlagSet) {
	for _, name := range []string{"max-q", "no-transfer", "within-groups", "trace"} {
		if len(c.Ions) > 0 && config.IsTyped(flags.Lookup(name)) {
			c.term.Warn("--" + name + " has no effect with --ions")
		}
	}
}

// resolve completes the settings with the enzyme and the modifications that the flags name.
func (c *quantifyCommand) resolve(ctx context.Context) error {
	if err := c.fleet.Prepare(ctx, c.plugins); err != nil {
		return err
	}
	entry, err := c.enzymes.Find(ctx, c.enzymeName)
	if err != nil {
		return err
	}
	c.Enzyme = entry.Enzyme
	if _, _, err := c.catalog.Load(); err != nil {
		return err
	}
	c.Mods = c.catalog.Mods
	c.Given = map[string][]string{}
	for _, flag := range c.saved {
		if flag.Changed {
			c.Given[flag.Name] = textvalue.Texts(flag.Value)
		}
	}
	return c.plugins.CheckOptionsHaveOwners(ctx)
}
