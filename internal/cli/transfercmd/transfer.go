// Package transfercmd has the commands transfer, plot, report and requantify.
package transfercmd

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	pipeline "github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// transferCommand has the flags of transfer that are not bound to the settings.
type transferCommand struct {
	term         *terminal.Terminal
	plugins      *pluginflags.Flags
	enzymes      *recipeflags.Enzymes
	catalog      recipeflags.Catalog
	fleet        fleetflags.Flags
	output, from string
}

// Transfer returns the command transfer.
func Transfer(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &transferCommand{term: term, plugins: plugins, enzymes: enzymes}
	cmd := &cobra.Command{
		Use:   "transfer --ident FILE (--quant FILE --features FILE | --runs TABLE) [--fasta FILE] -o DIR",
		Short: "Transfer identifications from one LC-MS run to others",
		Long: `Find the peptides that one run identified among the features of another, by mass,
retention time and ion mobility, with tolerances tuned by a grid search and a
q-value for every match.

Identifications come from a search engine's report, a master, or a plain table
(sequence, rt). Features come from mzML or mzXML spectra, PLGS, Dinosaur, Biosaur2,
MaxQuant, or a plain table (mass, rt, intensity). The peptides that both runs
identified are called anchors, and the runs are aligned on them.

--runs takes a table with the columns run and features, and optionally quant,
spectra, group and ident. Without quant, --ident is a report of all the runs.

Each filter from --unique to --protein-fdr can be set for one run alone, as in
--ident-fdr 0.05 or --quant-missed 2, and a limit can be "off".
An AXIS is FROM:TO:STEP or a list with commas.`,
		Example: `  pepfleet transfer --ident hdmse.csv --quant mse.csv --features mse_pep3d.csv --fasta db.fasta -o result
  pepfleet transfer --ident evidence.txt --runs runs.tsv --max-q 0.01 -o study
  pepfleet transfer --from result --ppm 10 --nsd 2 -o narrower`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context(), cmd.Flags()) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	// A key for both runs shares its field with the ident run's own key. Here each must keep what it was given, so there are two sets.
	own, both := new(settings.Defaults()).Values(), new(settings.Defaults()).Values()
	transferflags.Add(cmd, own, "ident", "quant", "features", "runs", "within-groups", "fasta", "aligned", "ident-run", "quant-run",
		"ident-columns", "ident-time-unit", "quant-columns", "quant-time-unit", "features-columns", "features-time-unit")
	c.catalog.Add(flags, transferflags.FixedModHelp)
	transferflags.Add(cmd, both, "unique", "enzyme", "missed", "il-equal", "min-length", "fdr", "fdr-method", "protein-fdr")
	transferflags.Add(cmd, own,
		"ident-unique", "ident-enzyme", "ident-missed", "ident-il-equal", "ident-min-length",
		"ident-fdr", "ident-fdr-method", "ident-protein-fdr", "ident-ppm",
		"quant-unique", "quant-enzyme", "quant-missed", "quant-il-equal", "quant-min-length",
		"quant-fdr", "quant-fdr-method", "quant-protein-fdr", "quant-ppm")
	enzymes.AddTo(cmd)
	transferflags.Add(cmd, own, "one-row-per-sequence",
		"span", "grid-ppm", "grid-nsd", "grid-imdiff", "ppm", "nsd", "imdiff", "no-mobility", "subset", "subset-n", "seed", "best",
		"objective", "max-q", "score", "sweep", "fragments", "spectra", "neutral-losses")
	transferflags.Add(cmd, both, "min-intensity", "max-peaks")
	transferflags.Add(cmd, own, "fragments-min-intensity", "fragments-max-peaks", "spectra-min-intensity", "spectra-max-peaks",
		"fragment-ppm", "min-common", "min-delta", "merged", "correct-intensity", "intensity-span", "no-report")
	flags.StringVar(&c.from, "from", "", "match the saved analysis in `DIR` again, with its settings but for those given")
	config.CommandLineOnly(flags.Lookup("from"))
	flags.StringVarP(&c.output, "output", "o", "", "write the tables and the report to `DIR`")
	c.plugins.Add(flags)
	c.fleet.AddDetachable(cmd, term)
	return cmd
}

// run refuses what cannot work before it reads any input.
func (c *transferCommand) run(ctx context.Context, flags *pflag.FlagSet) error {
	typed, inherited := transferflags.Given(flags)
	s, saved, err := c.settingsFrom(ctx, typed, inherited)
	if err != nil {
		return err
	}
	if err := cmp.Or(checkInputs(s, c.output), s.Validate()); err != nil {
		return usage.Wrap(err)
	}
	c.term.WarnAll(idleFlagWarnings(s, typed))
	defer c.fleet.Open(ctx)()
	if err := c.fleet.Prepare(ctx, c.plugins); err != nil {
		return err
	}
	if s, err = c.findNamed(ctx, s, saved, typed); err != nil {
		return err
	}
	job := &transferSettings{Transfer: s, From: c.from, Dir: c.output, saved: saved}
	if s.RunsFile != "" {
		err = job.planStudy(c.term.Warn)
	} else {
		err = files.CheckFolder(c.output, folder.FileNames(), s.Files())
	}
	if err != nil {
		return err
	}
	return TransferJob.Run(ctx, &c.fleet, job)
}

// settingsFrom returns the given settings, on top of those of the folder that --from names. Without one, saved is nil.
func (c *transferCommand) settingsFrom(
	ctx context.Context, typed, inherited settings.Options,
) (s settings.Settings, saved *pipeline.Saved, err error) {
	if c.from == "" {
		s, err = settings.Decode(typed.Over(inherited))
		return s, nil, err
	}
	if saved, err = pipeline.Open(ctx, c.from, c.term.Warn); err != nil {
		return s, nil, err
	}
	if key, found := typed.ChangedReadingKey(saved.Options); found {
		return s, nil, usage.Errorf("--%s acts on the original files, which --from does not read; use --config %s/%s in its place",
			key, c.from, folder.SettingsFile)
	}
	// A configuration serves many commands, so what it says of reading the files is no error here.
	if key, found := inherited.ChangedReadingKey(saved.Options); found && !typed.Has(key) {
		c.term.Notef("--from does not read the original files, so configured settings such as %s do not apply", key)
	}
	s, err = saved.Settings(typed.Over(inherited.WithoutReadingKeys()))
	return s, saved, err
}

// findNamed completes the settings with the enzymes, modifications and plugins that they name. The plugins must be open.
func (c *transferCommand) findNamed(
	ctx context.Context, s settings.Settings, saved *pipeline.Saved, typed settings.Options,
) (_ settings.Settings, err error) {
	// Only the reading of the original files needs enzymes and modifications.
	if saved == nil {
		for _, run := range []*settings.Run{&s.Ident, &s.Quant} {
			entry, err := c.enzymes.Find(ctx, run.EnzymeName)
			if err != nil {
				return s, err
			}
			run.Enzyme = entry.Enzyme
		}
		if _, _, err := c.catalog.Load(); err != nil {
			return s, err
		}
		s.Mods = c.catalog.Mods
	}
	if s, err = findPlugins(ctx, c.plugins, s, saved, typed); err != nil {
		return s, err
	}
	return s, c.plugins.CheckOptionsHaveOwners(ctx)
}

// TransferJob is what the command transfer runs.
var TransferJob = fleetflags.Command[*transferSettings]{Name: "transfer", Version: 1}

type transferSettings struct {
	Transfer settings.Settings
	// Runs are the rows of a study's table of runs, unless the study is a saved one.
	Runs []pipeline.Run
	// From, if set, is the folder of a saved transfer or study, which is then the only input.
	From string
	Dir  string

	// saved spares the command a second reading of From. A worker reads that for itself.
	saved *pipeline.Saved
}

func (t *transferSettings) Paths() (inputs, outputs []*string) {
	outputs = []*string{&t.Dir}
	if t.From != "" {
		return []*string{&t.From}, outputs
	}
	s := &t.Transfer
	inputs = []*string{&s.RunsFile, &s.Ident.File, &s.Quant.File, &s.Features.File, &s.Fragments.FragmentsFile, &s.Fragments.SpectraFile}
	inputs = slices.Concat(inputs, fleetflags.Each(s.MoreIdent), fleetflags.Each(s.DatabaseFiles))
	for i := range t.Runs {
		run := &t.Runs[i]
		inputs = append(inputs, &run.Ident, &run.Quant, &run.Features, &run.Spectra)
		inputs = append(inputs, fleetflags.Each(run.MoreIdent)...)
	}
	return inputs, outputs
}

func (t *transferSettings) Plugins() []plugin.Ref { return t.Transfer.Plugins() }

func (t *transferSettings) Run(ctx context.Context, session fleetflags.Session) (err error) {
	if t.From != "" && t.saved == nil {
		if t.saved, err = pipeline.Open(ctx, t.From, session.Term.Warn); err != nil {
			return err
		}
	}
	if t.Transfer.RunsFile != "" {
		return t.runStudy(ctx, session)
	}
	return t.runSingle(ctx, session)
}

func (t *transferSettings) runSingle(ctx context.Context, session fleetflags.Session) error {
	s, term := t.Transfer, session.Term
	single := pipeline.Single{Settings: s, From: t.saved, Dir: t.Dir}
	result, err := single.Run(ctx, session.Fleet(), session.Plugins, term.Warn)
	if err != nil {
		return err
	}
	summary := folder.Summarize(result)
	if summary.IMDiff == nil && !s.IgnoreMobility && (s.Given.Has("imdiff") || s.Given.Has("grid-imdiff")) {
		term.Warn("ion mobility was not used: the ident peptides and the features must both have it")
	}
	term.Report(describeTransfer(summary, result.Settings, t.Dir, session.Elapsed()), countTransfer(summary))
	return nil
}
