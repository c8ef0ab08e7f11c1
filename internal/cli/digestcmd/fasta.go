package digestcmd

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/pipeline/searchdb"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

type fastaCommand struct {
	term    *terminal.Terminal
	plugins *pluginflags.Flags
	enzymes *recipeflags.Enzymes

	settings                  searchdb.Settings
	output, pairs, enzymeName string
	check                     bool
}

// Fasta returns the command fasta.
func Fasta(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &fastaCommand{term: term, plugins: plugins, enzymes: enzymes, settings: searchdb.Settings{MinLength: 7}}
	cmd := &cobra.Command{
		Use:   "fasta FILE... [--decoys METHOD] [--entrapment] [--check] [-o FILE]",
		Short: "Merge and check FASTA files, and add decoys or entrapment proteins",
		Long: `Write the proteins of all files as one database for a search engine. Repeated
names, repeated sequences and odd residues are reported, and kept. A protein that
has a decoy already gets no second one.`,
		Example: `  pepfleet fasta human.fasta.gz contaminants.fasta --decoys reverse -o search.fasta
  pepfleet fasta human.fasta.gz --entrapment --decoys pseudo-reverse -o trapped.fasta
  pepfleet fasta downloaded.fasta --check`,
		RunE: func(cmd *cobra.Command, paths []string) error { return c.run(cmd.Context(), paths) },
	}
	flags, s := cmd.Flags(), &c.settings
	flags.SortFlags = false
	flags.StringVarP(&c.output, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	flagvalue.AddChoice(cmd, &s.Decoys, "decoys", "", "add a decoy for each protein",
		searchdb.Reverse, searchdb.PseudoReverse, searchdb.Shuffle)
	config.CommandLineOnly(flags.Lookup("decoys")) // Other commands have a flag of this name with other values.
	flags.StringVar(&s.DecoyPrefix, "decoy-prefix", "rev_", "put `TEXT` before the name of each decoy")
	flags.BoolVar(&s.Entrapment, "entrapment", false, "add a shuffled protein for each target, which the search takes for a target")
	flags.StringVar(&c.pairs, "pairs", "", "`FILE` for the pairs of target and entrapment peptides (default NAME.pairs.tsv, beside -o)")
	flags.BoolVar(&c.check, "check", false, "list every finding on standard output, in place of the proteins")
	flags.StringVarP(&c.enzymeName, "enzyme", "e", "trypsin", "`NAME` of the search's enzyme, whose sites stay in place")
	flags.VarP((*textvalue.Count)(&s.Missed), "missed", "m", "pair and count peptides with at most N missed cleavages")
	flags.Var((*textvalue.Count)(&s.MinLength), "min-length", "pair and count peptides of at least N residues")
	// A configuration may hold lists for these, as digest and compare take them.
	config.CommandLineOnly(flags.Lookup("missed"))
	config.CommandLineOnly(flags.Lookup("min-length"))
	flags.Uint64Var(&s.Seed, "seed", 1, "shuffle with the random seed `N`")
	enzymes.AddTo(cmd)
	plugins.Add(flags)
	return cmd
}

func (c *fastaCommand) run(ctx context.Context, paths []string) (err error) {
	if len(paths) == 0 && !files.StdinIsRedirected() {
		return usage.Errorf(`no input: name a FASTA file, or "-" for standard input`)
	}
	if c.settings.Enzyme, err = c.enzymes.FindOnly(ctx, c.enzymeName); err != nil {
		return err
	}
	if err := c.settings.Validate(); err != nil {
		return usage.Wrap(err)
	}
	if err := c.choosePairsFile(); err != nil {
		return err
	}
	sources, err := recipeflags.OpenSources(ctx, paths, nil, "")
	if err != nil {
		return err
	}
	out := searchdb.Outputs{Findings: io.Discard, Warn: c.term.Warn}
	if c.check {
		out.Findings = os.Stdout
	}
	var summary searchdb.Summary
	wantsProteins := !c.check || !files.IsStandardOutput(c.output)
	err = files.WriteIf(wantsProteins, c.output, paths, func(proteins io.Writer) error {
		return files.WriteIf(c.pairs != "", c.pairs, paths, func(pairs io.Writer) error {
			out.Proteins, out.Pairs = proteins, pairs
			summary, err = searchdb.Run(ctx, plugin.Cutters(c.plugins.Host), c.settings, sources, out)
			return err
		})
	})
	if err == nil {
		c.report(summary)
	}
	return err
}

// choosePairsFile puts the table of pairs beside the output, unless it has been given a name.
func (c *fastaCommand) choosePairsFile() error {
	switch {
	case !c.settings.Entrapment && c.pairs != "":
		return usage.Errorf("--pairs needs --entrapment")
	case c.pairs == "-" && (c.check || files.IsStandardOutput(c.output)), c.pairs != "" && files.AreSame(c.pairs, c.output):
		return usage.Errorf("--pairs needs a file of its own")
	case !c.settings.Entrapment || c.pairs != "":
	case files.IsStandardOutput(c.output):
		c.term.Warn("the table of entrapment pairs is not written; give -o FILE or --pairs FILE")
	default:
		name := c.output
		if _, compression := output.SplitName(name); compression != output.Plain {
			name = strings.TrimSuffix(name, filepath.Ext(name))
		}
		c.pairs = strings.TrimSuffix(name, filepath.Ext(name)) + ".pairs.tsv"
	}
	return nil
}

func (c *fastaCommand) report(s searchdb.Summary) {
	counts := countDatabase(s)
	note := fmt.Sprintf("%s, including %s%s", report.Counted(counts["proteins"], "protein"),
		report.Counted(counts["decoys"], "decoy"), terminal.WrittenTo(c.output))
	note += fmt.Sprintf("\n  read:    %s (%s), including %s", report.Counted(s.Proteins, "protein"),
		report.Counted(s.Residues, "residue"), report.Counted(s.OwnDecoys, "decoy"))
	noteAdded := func(kind string, added searchdb.Added) {
		note += fmt.Sprintf("\n  added:   %s; %s of %s of %d or more residues equal a target, with I = L",
			report.Counted(added.Proteins, kind+" protein"), report.Count(added.EqualToTarget),
			report.Counted(added.Peptides, kind+" peptide"), c.settings.MinLength)
	}
	if c.settings.Entrapment {
		noteAdded("entrapment", s.Entrapment)
	}
	if s.Decoys.Proteins > 0 {
		noteAdded("decoy", s.Decoys)
	}
	if c.pairs != "" {
		note += "\n  pairs:   " + c.pairs
	}
	c.term.Report(note, counts)
}
