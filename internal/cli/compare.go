package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
)

type compareFlags struct {
	// recipe has what all cells share.
	recipe                       recipeflags.Recipe
	missed, minLength, maxLength flagvalue.Counts
	ilEqual                      bool
	targets, output              string
	fleet                        fleetflags.Flags
}

func (a *app) compareCommand() *cobra.Command {
	f := new(compareFlags)
	cmd := &cobra.Command{
		Use:   "compare FILE... -e A -e B -e A+B [--targets FILE] -o DIR",
		Short: "Find the best enzymes for a proteome, or for some of its proteins",
		Long: `Digest FASTA files with each enzyme, under each combination of the listed missed
cleavages and length limits. Count peptides, unique peptides and coverage, in
all and for each protein; rank the enzymes; and name the best two and three for
separate digests. DIR gets the tables and report.html.

As in digest, lengths have no limit unless you set one, and then every enzyme
covers everything. Peptides of 7 to 30 residues suit most mass spectrometry.`,
		Example: `  pepfleet compare proteome.fasta --min-length 7 --max-length 30 -o enzymes
  pepfleet compare proteome.fasta -e trypsin -e glu-c -e trypsin+glu-c -m 0,1,2 --min-length 6,7 --max-length 30,50 -o grid
  pepfleet compare proteome.fasta --targets kinases.txt --il-equal --min-length 7 --max-length 25 -o assay`,
		RunE: func(cmd *cobra.Command, paths []string) error { return a.compare(cmd.Context(), f, paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.recipe.AddEnzymeFlags(cmd, a.enzymes, "trypsin", "lys-c", "lys-n", "arg-c", "asp-n", "glu-c", "chymotrypsin")
	flags.VarP(&f.missed, "missed", "m", "upper limits on missed cleavages to try (default 0)")
	flags.Var(&f.minLength, "min-length", "least lengths to try; 0 is no limit, the default")
	flags.Var(&f.maxLength, "max-length", "greatest lengths to try; 0 is no limit, the default")
	f.recipe.AddPeptideFlags(cmd)
	flags.BoolVar(&f.ilEqual, "il-equal", false, "take I and L for one residue when peptides are compared")
	flags.StringVar(&f.targets, "targets", "", "rank for the proteins listed in `FILE`, against all the others")
	flags.StringVarP(&f.output, "output", "o", "", "`DIR` for the results")
	a.plugins.Add(flags)
	f.fleet.Add(cmd, a.term)
	return cmd
}

func (a *app) compare(ctx context.Context, f *compareFlags, paths []string) (err error) {
	began := time.Now()
	if err := f.checkPaths(paths); err != nil {
		return err
	}
	if err := f.fleet.Check(); err != nil {
		return err
	}
	defer f.fleet.Open(ctx)()
	j := &compare.Job{Warn: a.term.Warn}
	if j.Grid, err = a.compareGrid(ctx, f); err != nil {
		return err
	}
	if j.Sources, err = recipeflags.OpenSources(ctx, paths, nil, ""); err != nil {
		return err
	}
	if f.targets != "" {
		if j.Targets, err = fasta.ReadNames(f.targets); err != nil {
			return err
		}
	}
	var finishProgress func()
	j.Progress, finishProgress = a.term.Progress(compare.Steps, "task")
	outcome, err := j.Run(ctx, f.fleet.Fleet(a.plugins.Host))
	if finishProgress(); err != nil {
		return err
	}
	if err := outcome.Write(f.output); err != nil {
		return err
	}
	a.term.Notef("%s", describeComparison(outcome, f.output, time.Since(began)))
	return nil
}

func (f *compareFlags) checkPaths(paths []string) error {
	switch {
	case len(paths) == 0 && !files.StdinIsRedirected():
		return usage.Errorf(`no input: name a FASTA file, or "-" for standard input`)
	case f.output == "" || f.output == "-":
		return usage.Errorf("compare needs a folder for its results: -o DIR")
	}
	if err := files.CheckFolder(f.output, compare.FileNames(), append([]string{f.targets}, paths...)); err != nil {
		return err
	}
	return compare.CheckFolder(f.output)
}

func (a *app) compareGrid(ctx context.Context, f *compareFlags) (g compare.Grid, err error) {
	if err := a.plugins.Open(ctx, f.fleet.TmpDir); err != nil {
		return g, err
	}
	if g.Digest, err = f.recipe.Spec(ctx); err != nil {
		return g, err
	}
	g.ILEqual = f.ilEqual
	g.Names, g.Digest.Mixes = a.distinctMixes(f.recipe.Names, g.Digest.Mixes)
	if err := a.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return g, err
	}
	least, most := f.minLength, f.maxLength
	for setting := range comparison.Grid(f.missed, least, most) {
		if g.Settings = append(g.Settings, setting); len(g.Settings) > compare.MaxCells {
			break
		}
	}
	if g.Settings == nil {
		return g, usage.Errorf("--min-length %d is above --max-length %d", slices.Min(least), slices.Max(most))
	}
	if least != nil && slices.ContainsFunc(most, func(n int) bool { return n != 0 && n < slices.Max(least) }) {
		a.term.Warn("left out the windows whose --min-length is above their --max-length")
	}
	if err := g.Check(); err != nil {
		return g, usage.Wrap(err)
	}
	return g, nil
}

// distinctMixes keeps the first of several names for the same enzymes, which would otherwise be recommended as a pair.
func (a *app) distinctMixes(typed []string, all []recipe.Mix) (names []string, mixes []recipe.Mix) {
	first := map[string]string{}
	for i, mix := range all {
		name := strings.Join(strings.Fields(typed[i]), " ")
		key := strings.Join(slices.Compact(slices.Sorted(strings.SplitSeq(mix.Name(), "+"))), "+")
		if earlier, met := first[key]; !met {
			first[key], names, mixes = name, append(names, name), append(mixes, mix)
		} else if earlier != name {
			a.term.Warn(fmt.Sprintf("left out %s, which is the same as %s", name, earlier))
		}
	}
	return names, mixes
}

// describeComparison is the closing summary.
func describeComparison(o *compare.Outcome, dir string, took time.Duration) string {
	page, best := o.Report(), o.Best()
	lines := []string{
		fmt.Sprintf("%s under %s on %s (%s) in %.2f s, written to %s", report.Counted(len(o.Enzymes), "enzyme"), report.Counted(len(o.Settings), "setting"),
			report.Counted(len(o.Proteins), "protein"), report.Counted(best.All.Residues, "residue"), took.Seconds(), dir),
		"  result:  " + page.Headline(),
		"  setting: " + page.Describe(best.Row),
	}
	for _, set := range page.BestSets(best.Row) {
		lines = append(lines, fmt.Sprintf("  or:      %s give %s %s", set.Detail, set.Value, set.Label))
	}
	for _, e := range page.Rules {
		if e.Name != e.FullName {
			lines = append(lines, fmt.Sprintf("  enzyme:  %s is %s, and cuts %s", e.Name, e.FullName, e.Cuts))
		}
	}
	return strings.Join(lines, "\n")
}
