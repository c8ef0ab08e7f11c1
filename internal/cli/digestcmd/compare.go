package digestcmd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/scoreflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/pipeline/compare"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

type compareCommand struct {
	term    *terminal.Terminal
	plugins *pluginflags.Flags

	// recipe has what all cells share.
	recipe                       recipeflags.Recipe
	missed, minLength, maxLength flagvalue.Counts
	ilEqual                      bool
	targets                      textvalue.Files
	output                       string
	scores                       scoreflags.Flags
	sweep                        []string
	objective                    string
	fleet                        fleetflags.Flags
}

// Compare returns the command compare.
func Compare(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &compareCommand{term: term, plugins: plugins}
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
  pepfleet compare proteome.fasta --targets kinases.txt --il-equal --min-length 7 --max-length 25 -o assay
  pepfleet compare proteome.fasta --plugin ./pwm -e pwm -e trypsin --sweep pwm.threshold=1:5:0.5 --min-length 7 -o sweep`,
		RunE: func(cmd *cobra.Command, paths []string) error { return c.run(cmd.Context(), paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	c.recipe.AddEnzymeFlags(cmd, enzymes, "trypsin", "lys-c", "lys-n", "arg-c", "asp-n", "glu-c", "chymotrypsin")
	flags.VarP(&c.missed, "missed", "m", "upper limits on missed cleavages to try (default 0)")
	flags.Var(&c.minLength, "min-length", "minimum lengths to try (default 0, which is no limit)")
	flags.Var(&c.maxLength, "max-length", "maximum lengths to try (default 0, which is no limit)")
	c.recipe.AddPeptideFlags(cmd)
	flags.BoolVar(&c.ilEqual, "il-equal", false, "treat I and L as the same residue when peptides are compared")
	flags.Var(&c.targets, "targets", "rank for the proteins listed in `FILE`, or for their sites if it has positions; repeatable")
	flags.StringVarP(&c.output, "output", "o", "", "write the tables and the report to `DIR`")
	c.scores.AddForCommandLine(flags, plugins)
	flags.StringArrayVar(&c.sweep, "sweep", nil, pluginflags.SweepHelp)
	flags.StringVar(&c.objective, "objective", "", pluginflags.ObjectiveHelp)
	c.plugins.Add(flags)
	c.fleet.AddDetachable(cmd, c.term)
	return cmd
}

func (c *compareCommand) run(ctx context.Context, paths []string) (err error) {
	if err := c.checkPaths(paths); err != nil {
		return err
	}
	defer c.fleet.Open(ctx)()
	s := &compareSettings{Dir: c.output}
	if s.Grid, err = c.grid(ctx); err != nil {
		return err
	}
	if c.objective != "" {
		_, ref, err := c.plugins.Use(ctx, c.objective, pluginflags.Objective)
		if err != nil {
			return err
		}
		s.Objective = &ref
	}
	if s.Proteins, err = recipeflags.ProteinsIn(paths); err != nil {
		return err
	}
	if s.Targets, err = fasta.ReadTargets(c.targets, c.term.Warn); err != nil {
		return err
	}
	return CompareJob.Run(ctx, &c.fleet, s)
}

func (c *compareCommand) checkPaths(paths []string) error {
	switch {
	case len(paths) == 0 && !files.StdinIsRedirected():
		return usage.Errorf(`no input: name a FASTA file, or "-" for standard input`)
	case c.output == "" || c.output == "-":
		return usage.Errorf("compare needs a folder for its results: -o DIR")
	}
	return files.CheckFolder(c.output, compare.FileNames(), slices.Concat(paths, c.targets))
}

func (c *compareCommand) grid(ctx context.Context) (g compare.Grid, err error) {
	if err := c.fleet.Prepare(ctx, c.plugins); err != nil {
		return g, err
	}
	if err := c.plugins.ReadSweep(c.sweep); err != nil {
		return g, err
	}
	if g.Recipe, err = c.recipe.Resolve(ctx); err != nil {
		return g, err
	}
	g.ILEqual = c.ilEqual
	g.Enzymes, g.Recipe.Mixes = distinctMixes(c.recipe.Names, g.Recipe.Mixes, c.term.Warn)
	if err := c.addFilters(ctx, &g); err != nil {
		return g, err
	}
	if err := c.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return g, err
	}
	if g.Sweep, err = c.plugins.SweepOf(g.Plugins(), "among the enzymes and scorers that are plugins"); err != nil {
		return g, err
	}
	if g.Settings, err = gridSettings(c.missed, c.minLength, c.maxLength, c.term.Warn); err != nil {
		return g, err
	}
	err = g.Validate()
	if errors.Is(err, compare.ErrUnbounded) {
		return g, usage.Errorf("%v without --max-length or --max-mass", err)
	}
	return g, usage.Wrap(err)
}

// addFilters has the comparison count only the peptides that a digest with the same filters would list.
func (c *compareCommand) addFilters(ctx context.Context, g *compare.Grid) (err error) {
	if g.Scoring, _, err = c.scores.Resolve(ctx, column.DigestTable); err != nil {
		return err
	}
	g.Tests = c.scores.Filters
	if g.Scoring.FilterNeeds(column.DigestTable)&(column.NeedEnds|column.NeedProbability) != 0 {
		return usage.Errorf("compare cannot filter on pep_type or probability; use --specificity or --min-probability")
	}
	if len(g.Scoring.Scorers) > 0 && len(g.Scoring.Filters) == 0 {
		c.term.Warn("--score has no effect on a comparison without a --filter on one of its columns")
	}
	return nil
}

// gridSettings combines the listed values. It stops once there are too many for a grid, since their product may be huge.
func gridSettings(missed, minLengths, maxLengths []int, warn func(string)) (settings []comparison.Setting, err error) {
	for setting := range comparison.Grid(missed, minLengths, maxLengths) {
		settings = append(settings, setting)
		if len(settings) > compare.MaxCells {
			break
		}
	}
	if settings == nil {
		return nil, usage.Errorf("--min-length %d is above --max-length %d", slices.Min(minLengths), slices.Max(maxLengths))
	}
	if minLengths != nil && slices.ContainsFunc(maxLengths, func(n int) bool { return n != 0 && n < slices.Max(minLengths) }) {
		warn("left out the windows whose --min-length is above their --max-length")
	}
	return settings, nil
}

// distinctMixes keeps the first of several names for the same enzymes, which would otherwise be recommended as a pair.
func distinctMixes(typed []string, all []recipe.Mix, warn func(string)) (names []string, mixes []recipe.Mix) {
	firstName := map[string]string{}
	for i, mix := range all {
		name := strings.Join(strings.Fields(typed[i]), " ")
		enzymes := strings.Join(slices.Compact(slices.Sorted(strings.SplitSeq(mix.Name(), "+"))), "+")
		if earlier, met := firstName[enzymes]; !met {
			firstName[enzymes] = name
			names = append(names, name)
			mixes = append(mixes, mix)
		} else if earlier != name {
			warn(fmt.Sprintf("left out %s, which is the same as %s", name, earlier))
		}
	}
	return names, mixes
}

// CompareJob is what the command compare runs.
var CompareJob = fleetflags.Command[*compareSettings]{Name: "compare", Version: 1}

type compareSettings struct {
	Grid      compare.Grid
	Objective *plugin.Ref
	Proteins  recipeflags.Proteins
	Targets   fasta.Targets
	Dir       string
}

func (s *compareSettings) Paths() (inputs, outputs []*string) {
	return fleetflags.Each(s.Proteins.Paths), []*string{&s.Dir}
}

func (s *compareSettings) Plugins() []plugin.Ref {
	if s.Objective == nil {
		return s.Grid.Plugins()
	}
	return append(s.Grid.Plugins(), *s.Objective)
}

func (s *compareSettings) Run(ctx context.Context, session fleetflags.Session) error {
	term := session.Term
	dir, err := compare.OpenFolder(ctx, s.Dir)
	if err != nil {
		return err
	}
	defer dir.Close()
	j := compare.Comparison{
		Grid: s.Grid, Targets: s.Targets.Names, Sites: s.Targets.Sites, Objective: s.Objective, Host: session.Plugins, Warn: term.Warn,
	}
	if j.Sources, err = s.Proteins.Open(ctx, ""); err != nil {
		return err
	}
	var finishProgress func()
	j.Progress, finishProgress = term.Progress(compare.Steps, "task")
	outcome, err := j.Run(ctx, session.Fleet())
	finishProgress()
	if err != nil {
		return err
	}
	if err := outcome.Write(ctx, dir); err != nil {
		return err
	}
	term.Report(describeComparison(outcome, s.Dir, session.Elapsed()), countComparison(outcome))
	return nil
}

// describeComparison is the closing summary.
func describeComparison(o *compare.Outcome, dir string, took time.Duration) string {
	page := o.Report()
	best := o.Best()
	lines := []string{
		fmt.Sprintf("%s under %s on %s (%s) in %.2f s, written to %s",
			report.Counted(len(o.Enzymes), "enzyme"), report.Counted(len(o.Settings), "setting"),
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
	for _, ref := range o.Plugins() {
		line := "  plugin:  " + ref.String()
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}
