package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// transferSettings are the flags that decide a transfer's result, and are saved with it.
type transferSettings struct {
	analysis.Settings
	flags *pflag.FlagSet
	names []string

	runs, scorer       string
	withinGroups       bool
	catalog            recipeflags.Catalog
	both, ident, quant filterFlags
	grid               gridFlags
	fragments          fragmentFlags
}

func (f *transferSettings) add(cmd *cobra.Command, enzymes *recipeflags.Enzymes) {
	f.Anchors, f.Best, f.IntensitySpan, f.SubsetShare, f.MaxQ = transfer.Rescue, transfer.Auto, 0.05, 1, transfer.Off()
	flags := cmd.Flags()
	flags.StringVar(&f.Ident.File, "ident", "", "`FILE` that gives the identifications: of a run, of several, or a master")
	flags.StringVar(&f.Quant.File, "quant", "", "`FILE` with the identifications of the run to quantify")
	flags.StringVar(&f.Features.File, "features", "", "`FILE` with the features of the run to quantify")
	flags.StringVar(&f.runs, "runs", "", "transfer into every run of this `TABLE`")
	flags.BoolVar(&f.withinGroups, "within-groups", false, "give a run only the peptides that a run of its group identified")
	flags.StringVar(&f.DatabaseFile, "fasta", "", "keep only peptides that are unique in this FASTA `FILE` or index")
	flags.BoolVar(&f.Aligned, "aligned", false, "both lists are on one time scale already, so no --quant is needed")
	flags.StringArrayVar(&f.IdentRuns, "ident-run", nil, "take only the run `NAME` of --ident; repeatable")
	flags.StringVar(&f.QuantRun, "quant-run", "", "`NAME` of the run to quantify, where its files hold several")
	addTableFlags(cmd, "ident", &f.Ident.TableSettings)
	addTableFlags(cmd, "quant", &f.Quant.TableSettings)
	addTableFlags(cmd, "features", &f.Features)
	f.catalog.Add(flags, unsaidMod)
	flags.VisitAll(markReading)

	f.both.add(cmd, "")
	f.ident.add(cmd, "ident")
	f.quant.add(cmd, "quant")
	enzymes.AddFileFlag(flags)
	flags.BoolVar(&f.OneRowPerSequence, "one-row-per-sequence", false, "keep only each sequence's first row, before p-values are computed")

	f.grid.add(flags)
	flags.BoolVar(&f.IgnoreMobility, "no-mobility", false, "ignore ion mobility")
	flags.Var((*share)(&f.SubsetShare), "subset", "search the grid on this random `SHARE` of the peptides")
	flags.Var((*flagvalue.Count)(&f.SubsetSize), "subset-n", "search the grid on N random peptides")
	flags.Uint64Var(&f.Seed, "seed", 1, "`N` that draws the subset")
	flagvalue.AddChoice(cmd, &f.Best, "best", "", "how the best cell is chosen", transfer.Criteria()...)

	flags.Var(limit{&f.MaxQ, 1}, "max-q", "accept matches up to this q-value, not by the window")
	flags.StringVar(&f.scorer, "score", "", "reject and rank the matches with the plugin `NAME`")
	f.fragments.add(flags, &f.Fragments)
	flagvalue.AddChoice(cmd, &f.Anchors, "merged", "", "how peptides that both runs identified are quantified", transfer.Rescue, transfer.Copy, transfer.Transfer)
	flags.BoolVar(&f.CorrectIntensity, "correct-intensity", false, "bring quantities to the level of the ident run, along retention time")
	flags.Var((*share)(&f.IntensitySpan), "intensity-span", "`SPAN` of the intensity model")
	flags.BoolVar(&f.NoReport, "no-report", false, "write no report.html")

	f.flags = flags
	flags.VisitAll(func(flag *pflag.Flag) { f.names = append(f.names, flag.Name) })
}

// checkInputs refuses files that do not make up a transfer.
func (f *transferSettings) checkInputs(output string) error {
	var missing []string
	need := func(name, value string, when bool) {
		if when && value == "" {
			missing = append(missing, "--"+name)
		}
	}
	single := f.runs == ""
	need("ident", f.Ident.File, single)
	need("quant", f.Quant.File, single && !f.Aligned)
	need("features", f.Features.File, single)
	need("output", output, true)
	need("spectra", f.Fragments.SpectraFile, single && f.Fragments.FragmentsFile != "")
	need("runs", f.runs, f.withinGroups)
	switch {
	case missing != nil:
		return fmt.Errorf("transfer needs %s", strings.Join(missing, ", "))
	case !single && f.Quant.File+f.Features.File+f.Fragments.SpectraFile+f.QuantRun != "":
		return errors.New("the table of --runs names each run and its files, so leave out --quant, --quant-run, --features and --spectra")
	case f.Aligned && (f.Quant.File != "" || f.CorrectIntensity):
		return errors.New("--aligned lists have no anchors, so leave out --quant and --correct-intensity")
	case f.Aligned && f.Best != transfer.Auto && f.Best != transfer.Total:
		return fmt.Errorf("--best %s needs anchors, which --aligned lists have not", f.Best)
	}
	return nil
}

// settle turns the flags into settings.
func (f *transferSettings) settle() (err error) {
	switch {
	case f.flags.Changed("subset") && f.flags.Changed("subset-n"):
		return errors.New("give --subset or --subset-n, not both")
	case f.flags.Changed("subset-n") && f.SubsetSize == 0:
		return errors.New("--subset-n must be above 0")
	}
	f.Options = f.options() // before the flags for both runs are passed on to those for one
	f.MayWidenSpan = !f.flags.Changed("span")
	if f.Grid, f.Spans, err = f.grid.settle(); err != nil {
		return err
	}
	hasDatabase := f.DatabaseFile != ""
	return cmp.Or(f.ident.settle(f.flags, &f.Ident, hasDatabase), f.quant.settle(f.flags, &f.Quant, hasDatabase), f.fragments.settle(f.flags, &f.Fragments))
}

// options returns the flags that were given, with those that a scorer needs to be found again.
func (f *transferSettings) options() analysis.Options {
	options := analysis.Options{}
	for _, name := range slices.Concat(f.names, pluginOptions()) {
		if flag := f.flags.Lookup(name); flag != nil && flag.Changed {
			options[name] = []string{flag.Value.String()}
			if list, ok := flag.Value.(pflag.SliceValue); ok {
				options[name] = list.GetSlice()
			}
		}
	}
	return options
}

func pluginOptions() []string { return []string{"plugin", "plugin-dir", "plugin-option"} }

// settleReading resolves what only the reading of files needs.
func (a *app) settleReading(ctx context.Context, f *transferSettings) (err error) {
	for i, run := range []*analysis.RunSettings{&f.Ident, &f.Quant} {
		entry, err := a.enzymes.Find(ctx, [...]string{f.ident.enzymeName, f.quant.enzymeName}[i])
		if err != nil {
			return err
		}
		run.Enzyme = entry.Enzyme
	}
	_, _, err = f.catalog.Load()
	f.Mods = f.catalog.Mods
	return err
}

func (f *transferSettings) warnOfIdleFlags(warn func(string)) {
	idle := func(when bool, why string, names ...string) {
		for _, name := range names {
			if when && f.flags.Changed(name) && !config.IsInherited(f.flags.Lookup(name)) {
				warn(fmt.Sprintf("--%s has no effect %s", name, why))
			}
		}
	}
	idle(!f.UsesDatabase(), "unless peptides must be unique in the --fasta database", "fasta", "enzyme", "missed", "il-equal")
	idle(f.IgnoreMobility, "with --no-mobility", "imdiff", "grid-imdiff")
	for _, fixed := range []string{"ppm", "nsd", "imdiff"} {
		idle(f.flags.Changed(fixed), "with --"+fixed, "grid-"+fixed)
	}
	idle(f.Aligned, "with --aligned", "span", "merged")
	idle(f.runs == "" && f.Fragments.SpectraFile == "", "without --spectra", "min-intensity", "max-peaks", "fragment-ppm", "min-common", "min-delta")
}
