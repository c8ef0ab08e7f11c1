package digestcmd

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/outdir"
	rules "github.com/pepfleet/pepfleet/internal/peptide/assay"
	"github.com/pepfleet/pepfleet/internal/pipeline/assay"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// assayCommand has the flags of the command assay.
type assayCommand struct {
	listFlags
	// value is what the simple flags are bound to.
	value   assay.Settings
	targets textvalue.Files
	output  string
	ignored []string
	rankBy  string
}

// Assay returns the command assay.
func Assay(term *terminal.Terminal, configFile *config.File, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &assayCommand{value: assay.Settings{Top: 3, UniqueBy: occurrence.Protein}}
	c.listFlags = listFlags{
		term: term, configFile: configFile, plugins: plugins, enzymes: enzymes, usualCharges: []int{2}, collisionEnergy: 27,
	}
	cmd := &cobra.Command{
		Use:   "assay FILE... --targets LIST -o DIR",
		Short: "Pick peptides and transitions for a targeted method",
		Long: `Pick, for each target, the best peptides that no other protein in the FASTA files
gives, with I = L. DIR gets every peptide with its rank or the reason against it,
a transition list for Skyline, an inclusion list for PRM, and a report.

The rules unique, missed, ends and length reject a peptide; the lengths are 8 to 25
unless you give others. The other rules lower its rank.

Rules: ` + strings.Join(ruleNames(), " "),
		Example: `  pepfleet assay human.fasta contaminants.fasta --targets targets.txt --fixed-mod Carbamidomethyl@C --heavy -o prm
  pepfleet assay human.fasta --targets genes.txt --unique-by gene --substring --ignore-rule signal -o prm`,
		RunE: func(cmd *cobra.Command, paths []string) error { return c.run(cmd.Context(), paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(&c.targets, "targets", "measure the proteins listed in `FILE`; repeatable")
	flags.StringVarP(&c.output, "output", "o", "", "write the tables and the report to `DIR`")
	flags.Var((*textvalue.Count)(&c.value.Top), "top", "put the best `N` peptides of each target into the lists")
	flags.BoolVar(&c.value.Heavy, "heavy", false, "add a partner whose last K or R has 13C and 15N")
	addOwnerFlag(cmd, &c.value.UniqueBy)
	flags.BoolVar(&c.value.Substring, "substring", false, "also reject a peptide that another protein holds without a cut at its ends")
	flags.Bool("il-equal", true, "I and L are always one residue here")
	flags.Lookup("il-equal").Hidden = true // It is accepted so that the settings of a digest serve here too.
	flags.StringSliceVar(&c.ignored, "ignore-rule", nil, "switch off a `RULE`; repeatable")
	flagvalue.Complete(cmd, "ignore-rule", ruleNames)
	flags.StringVar(&c.rankBy, "rank-by", "", "rank by this `COLUMN` of --score (default its first): high is best, or low with COLUMN:low")
	c.addIonFlags(cmd, "2")
	c.addDigestFlags(cmd)
	return cmd
}

func ruleNames() []string {
	return lists.Map(rules.Rules(), func(r rules.Rule) string { return string(r) })
}

func (c *assayCommand) run(ctx context.Context, paths []string) (err error) {
	if err := c.check(); err != nil {
		return err
	}
	defer c.fleet.Open(ctx)()
	s := &assaySettings{Dir: c.output}
	if s.Assay, err = c.settings(ctx); err != nil {
		return err
	}
	if s.Targets, err = fasta.ReadNames(c.targets, c.term.Warn); err != nil {
		return err
	}
	if s.Proteins, err = recipeflags.ProteinsIn(paths); err != nil {
		return err
	}
	if err := files.CheckFolder(c.output, assay.Layout().Names(), c.inputs(paths, c.targets)); err != nil {
		return err
	}
	return AssayJob.Run(ctx, &c.fleet, s)
}

func (c *assayCommand) check() error {
	switch {
	case len(c.targets) == 0:
		return usage.Errorf("an assay needs proteins to measure: list them in a file, and name that with --targets")
	case files.IsStandardOutput(c.output):
		return usage.Errorf("an assay is a folder: name it with -o DIR")
	case c.value.Top < 1:
		return usage.Errorf("--top must be at least 1")
	case c.value.Heavy && len(c.mods.channels) > 0:
		return usage.Errorf("--heavy is a pair of channels; give either it or --channel")
	}
	for _, name := range c.ignored {
		if !slices.Contains(ruleNames(), name) {
			return usage.Errorf("--ignore-rule: unknown rule %q (the rules are %s)", name, strings.Join(ruleNames(), ", "))
		}
	}
	return nil
}

func (c *assayCommand) settings(ctx context.Context) (s assay.Settings, err error) {
	ions, err := c.resolveIons()
	if err != nil {
		return s, err
	}
	s = c.value
	s.Charges, s.MinMZ, s.MaxMZ, s.List = ions.charges, ions.minMZ, ions.maxMZ, ions.list
	s.Ignored = lists.Map(c.ignored, func(name string) rules.Rule { return rules.Rule(name) })
	var scores []column.Column
	if s.Recipe, s.Scoring, scores, err = c.resolveDigest(ctx, nil, column.DigestTable); err != nil {
		return s, err
	}
	if s.Recipe.HasVariableMods() {
		c.term.Warn("--variable-mod and --blocking-mod have no effect on an assay, which has each peptide with its fixed modifications")
	}
	s.Recipe.Scheme.MaxVariable = 0
	s.List.Layout, s.List.Scores = precursorlist.Skyline, column.Names(scores)
	if err := s.List.Spell(s.Recipe); err != nil {
		return s, usage.Wrap(err)
	}
	name, lowIsBest := strings.CutSuffix(strings.ToLower(c.rankBy), ":low")
	s.LowIsBest = lowIsBest
	s.RankBy = slices.IndexFunc(scores, func(score column.Column) bool {
		return score.Type != column.Text && (name == "" || name == score.Name)
	})
	if s.RankBy < 0 && c.rankBy != "" {
		return s, usage.Errorf("--rank-by: no plugin of --score gives numbers in a column %q", name)
	}
	return s, nil
}

// AssayJob is what the command assay runs.
var AssayJob = fleetflags.Command[*assaySettings]{Name: "assay", Version: 1}

type assaySettings struct {
	Assay    assay.Settings
	Proteins recipeflags.Proteins
	Targets  []string
	Dir      string
}

func (s *assaySettings) Paths() (inputs, outputs []*string) {
	return fleetflags.Each(s.Proteins.Paths), []*string{&s.Dir}
}

func (s *assaySettings) Plugins() []plugin.Ref {
	return append(plugin.RefsOf(s.Assay.Recipe), s.Assay.Scoring.ScorerRefs()...)
}

func (s *assaySettings) Run(ctx context.Context, session fleetflags.Session) error {
	sources, err := s.Proteins.Open(ctx, "")
	if err != nil {
		return err
	}
	dir, err := outdir.Open(ctx, s.Dir, assay.Layout())
	if err != nil {
		return err
	}
	defer dir.Close()
	result, err := assay.Run(ctx, session.Fleet(), s.Assay, sources, s.Targets, session.Term.Warn)
	if err != nil {
		return err
	}
	if err := dir.Write(ctx, result.Files()); err != nil {
		return err
	}
	note := fmt.Sprintf("%s among %s in %.2f s%s",
		result.Report().Headline(), report.Counted(result.Proteins, "protein"), session.Elapsed().Seconds(), terminal.WrittenTo(s.Dir))
	session.Term.Report(note, countAssay(result))
	return nil
}
