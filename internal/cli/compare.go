package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
)

type compareFlags struct {
	// recipe has what all cells share.
	recipe                       recipeFlags
	missed, minLength, maxLength list[count, *count]
	ilEqual                      bool
	targets, output              string
	fleet                        fleetFlags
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
		RunE: func(cmd *cobra.Command, files []string) error { return a.compare(cmd.Context(), f, files) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	a.addEnzymeFlags(cmd, &f.recipe, "trypsin", "lys-c", "lys-n", "arg-c", "asp-n", "glu-c", "chymotrypsin")
	flags.VarP(&f.missed, "missed", "m", "upper limits on missed cleavages to try (default 0)")
	flags.Var(&f.minLength, "min-length", "least lengths to try; 0 is no limit, the default")
	flags.Var(&f.maxLength, "max-length", "greatest lengths to try; 0 is no limit, the default")
	f.recipe.addPeptideFlags(cmd)
	flags.BoolVar(&f.ilEqual, "il-equal", false, "take I and L for one residue when peptides are compared")
	flags.StringVar(&f.targets, "targets", "", "rank for the proteins listed in `FILE`, against all the others")
	flags.StringVarP(&f.output, "output", "o", "", "`DIR` for the results")
	a.plugins.addFlags(flags, true)
	f.fleet.add(flags)
	return cmd
}

func (a *app) compare(ctx context.Context, f *compareFlags, files []string) (err error) {
	began := time.Now()
	if err := f.checkPaths(files); err != nil {
		return err
	}
	if err := f.fleet.check(); err != nil {
		return err
	}
	defer f.fleet.open(ctx)()
	j := &compare.Job{Warn: a.talk.warn}
	if j.Grid, err = a.compareGrid(ctx, f); err != nil {
		return err
	}
	if j.Sources, err = openSources(ctx, files, nil, ""); err != nil {
		return err
	}
	if f.targets != "" {
		if j.Targets, err = fasta.ReadNames(f.targets); err != nil {
			return err
		}
	}
	var finishProgress func()
	j.Progress, finishProgress = a.talk.progress(compare.Steps, "task")
	outcome, err := j.Run(ctx, f.fleet.dispatch(a))
	if finishProgress(); err != nil {
		return err
	}
	if err := outcome.Write(f.output); err != nil {
		return err
	}
	a.talk.notef("%s", describeComparison(outcome, f.output, time.Since(began)))
	return nil
}

func (f *compareFlags) checkPaths(files []string) error {
	switch {
	case len(files) == 0 && !stdinIsRedirected():
		return usagef(`no input: name a FASTA file, or "-" for standard input`)
	case f.output == "" || f.output == "-":
		return usagef("compare needs a folder for its results: -o DIR")
	}
	if err := checkOutputFolder(f.output, compare.FileNames(), append([]string{f.targets}, files...)); err != nil {
		return err
	}
	return compare.CheckFolder(f.output)
}

func (a *app) compareGrid(ctx context.Context, f *compareFlags) (g compare.Grid, err error) {
	if err := a.plugins.open(ctx, f.fleet.tmpDir); err != nil {
		return g, err
	}
	if g.Digest, err = a.digestSpec(ctx, &f.recipe); err != nil {
		return g, err
	}
	g.ILEqual = f.ilEqual
	g.Names, g.Digest.Mixes = a.distinctMixes(f.recipe.enzymes, g.Digest.Mixes)
	if err := a.plugins.checkOptionsHaveOwners(ctx); err != nil {
		return g, err
	}
	least, most := ints(f.minLength), ints(f.maxLength)
	for setting := range comparison.Grid(ints(f.missed), least, most) {
		if g.Settings = append(g.Settings, setting); len(g.Settings) > compare.MaxCells {
			break
		}
	}
	if g.Settings == nil {
		return g, usagef("--min-length %d is above --max-length %d", slices.Min(least), slices.Max(most))
	}
	if least != nil && slices.ContainsFunc(most, func(n int) bool { return n != 0 && n < slices.Max(least) }) {
		a.talk.warn("left out the windows whose --min-length is above their --max-length")
	}
	if err := g.Check(); err != nil {
		return g, usageError{err}
	}
	return g, nil
}

// distinctMixes keeps the first of several names for the same enzymes, which would otherwise be recommended as a pair.
func (a *app) distinctMixes(typed []string, all []digest.Mix) (names []string, mixes []digest.Mix) {
	first := map[string]string{}
	for i, mix := range all {
		name := strings.Join(strings.Fields(typed[i]), " ")
		key := strings.Join(slices.Compact(slices.Sorted(strings.SplitSeq(mix.Name(), "+"))), "+")
		if earlier, met := first[key]; !met {
			first[key], names, mixes = name, append(names, name), append(mixes, mix)
		} else if earlier != name {
			a.talk.warn(fmt.Sprintf("left out %s, which is the same as %s", name, earlier))
		}
	}
	return names, mixes
}

func ints(counts []count) (values []int) {
	for _, n := range counts {
		values = append(values, int(n))
	}
	return values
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
