package digestcmd

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/advice"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/scoreflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/pipeline/annotate"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/qcplot"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// annotateCommand holds the flags of annotate, and what it needs to run.
type annotateCommand struct {
	settings           annotate.Settings
	output, enzymeName string
	qualityFolder      string
	format             rows.Format
	scores             scoreflags.Flags

	term    *terminal.Terminal
	plugins *pluginflags.Flags
	enzymes *recipeflags.Enzymes
}

// columnFlags has the flag that names the column of each role.
var columnFlags = [annotate.Roles]struct{ name, holds string }{
	annotate.Peptide: {"peptide-column", "the peptide"},
	annotate.Protein: {"protein-column", "the protein or protein group"},
	annotate.Before:  {"before-column", "the residue before the peptide"},
	annotate.Last:    {"last-column", "the peptide's last residue"},
	annotate.After:   {"after-column", "the residue after the peptide"},
	annotate.Start:   {"start-column", "the peptide's position, from 1"},
}

// Annotate returns the command annotate.
func Annotate(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &annotateCommand{term: term, plugins: plugins, enzymes: enzymes}
	cmd := &cobra.Command{
		Use:   "annotate TABLE... [--fasta FILE] [--qc DIR] [-o FILE]",
		Short: "Find the peptides of a search result in their proteins, and judge the digestion",
		Long: `Add pep_type to a table: fully-tryptic, semi-tryptic or non-tryptic. Every column is
kept, and every row unless you --filter. The table needs the residues before and
after each peptide, or else --fasta, with which the peptides are looked up and
their places added too. Several tables become one. --qc sums up the quality of
the digestion in each run.

The reports of the common search engines, and mzTab files, need no flags for their
columns. TABLE may be compressed text, Parquet or .xlsx, or - for standard input.`,
		Example: `  pepfleet annotate psm.tsv -o typed.tsv
  pepfleet annotate report.tsv --fasta proteome.fasta --il-equal -o typed.tsv
  pepfleet annotate a/psm.tsv b/psm.tsv --fasta proteome.fasta --qc quality`,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) > 0:
				return c.run(cmd.Context(), cmd.Flags(), args)
			case terminal.Is(os.Stdin):
				return usage.Errorf("annotate needs a TABLE")
			default:
				return c.run(cmd.Context(), cmd.Flags(), []string{"-"})
			}
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&c.output, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	flagvalue.AddChoice(cmd, &c.format, "format", "f", "output format, if not that of -o's extension or of the input", rows.TSV, rows.CSV)
	config.CommandLineOnly(flags.Lookup("format")) // a configured one would turn mzTab into a plain table
	flags.Var((*textvalue.Files)(&c.settings.Fasta), "fasta", "look the peptides up in the proteins of `FILE`; repeatable")
	flags.StringVarP(&c.enzymeName, "enzyme", "e", annotate.Trypsin, "judge the ends and missed cleavages for the enzyme `NAME`")
	flags.BoolVar(&c.settings.ILEqual, "il-equal", false, "treat I and L as the same residue")
	flags.BoolVar(&c.settings.AnyProtein, "any-protein", false, "search all proteins, whichever a row names")
	flags.BoolVar(&c.settings.AllMatches, "all-matches", false, "add a column that lists every match")
	c.settings.FirstMet = annotate.UnlessSeen
	flagvalue.AddChoice(cmd, &c.settings.FirstMet, "first-met", "", "when a protein's first M counts as removed",
		annotate.UnlessSeen, annotate.Always, annotate.Never)
	flags.StringVar(&c.qualityFolder, "qc", "", "write the quality of each run's digestion, and each protein's coverage, to `DIR`")
	config.CommandLineOnly(flags.Lookup("qc"))
	for role, column := range columnFlags {
		flags.StringVar(&c.settings.Columns[role], column.name, "", "`NAME` of the column with "+column.holds)
	}
	enzymes.AddTo(cmd)
	c.scores.AddForCommandLine(flags, plugins)
	plugins.Add(flags)
	return cmd
}

func (c *annotateCommand) run(ctx context.Context, flags *pflag.FlagSet, paths []string) error {
	if err := c.resolve(ctx, flags); err != nil {
		return err
	}
	inputs := slices.Concat(paths, c.settings.Fasta)
	var dir *outdir.Dir
	if c.settings.Quality {
		var err error
		if dir, err = c.openQualityFolder(ctx, inputs); err != nil {
			return err
		}
		defer dir.Close()
	}
	var warnings []string
	warn := func(message string) {
		warnings = append(warnings, message)
		c.term.Warn(message)
	}
	var summary annotate.Summary
	// Someone who asks for the quality at a terminal does not want it flooded with rows.
	wantsRows := !c.settings.Quality || c.output != "" || !terminal.Is(os.Stdout)
	err := files.WriteIf(wantsRows, c.output, inputs, func(out io.Writer) (err error) {
		summary, err = c.annotate(ctx, paths, out, warn)
		return columnAdvice.AddTo(err)
	})
	if err != nil {
		return err
	}
	reportAnnotation(c.term, summary)
	for _, warning := range describeGaps(summary, len(paths) > 1) {
		warn(warning)
	}
	if dir == nil {
		return nil
	}
	if err := annotate.WriteQuality(ctx, dir, summary.Quality, warnings); err != nil {
		return err
	}
	c.term.Notef("%s%s", qcplot.Headline(summary.Quality), terminal.WrittenTo(c.qualityFolder))
	return nil
}

// resolve checks the flags, and completes the settings.
func (c *annotateCommand) resolve(ctx context.Context, flags *pflag.FlagSet) (err error) {
	for _, name := range []string{"il-equal", "any-protein", "all-matches"} {
		if c.settings.Fasta == nil && config.IsTyped(flags.Lookup(name)) {
			c.term.Warn("--" + name + " has no effect without --fasta")
		}
	}
	c.settings.Quality = c.qualityFolder != ""
	if c.settings.Quality && c.settings.Fasta == nil {
		return usage.Errorf("--qc needs --fasta")
	}
	extension, _ := output.SplitName(c.output)
	separator, ok := files.Separator(cmp.Or(string(c.format), extension))
	if !ok {
		return usage.Errorf("cannot write %s: annotate writes tsv, csv, or the format of its input if that is text", c.output)
	}
	c.settings.Separator = separator
	if c.settings.Enzyme, err = c.enzymes.FindOnly(ctx, c.enzymeName); err != nil {
		return err
	}
	c.enzymes.WarnOfCaveat(c.settings.Enzyme)
	return nil
}

func (c *annotateCommand) openQualityFolder(ctx context.Context, inputs []string) (*outdir.Dir, error) {
	layout := annotate.QualityLayout()
	isOutput := func(name string) bool { return files.AreSame(filepath.Join(c.qualityFolder, name), c.output) }
	if c.qualityFolder == "-" || slices.ContainsFunc(layout.Names(), isOutput) {
		return nil, usage.Errorf("--qc needs a folder, and -o must not name one of the files that --qc writes there")
	}
	if err := files.CheckFolder(c.qualityFolder, layout.Names(), inputs); err != nil {
		return nil, err
	}
	return outdir.Open(ctx, c.qualityFolder, layout)
}

func (c *annotateCommand) annotate(ctx context.Context, paths []string, out io.Writer, warn func(string)) (annotate.Summary, error) {
	var tables []annotate.Table
	for _, path := range paths {
		in, release, err := files.OpenRereadable(ctx, path)
		if err != nil {
			return annotate.Summary{}, err
		}
		defer release()
		if path == "-" {
			path = "standard input"
		}
		tables = append(tables, annotate.Table{Name: path, Data: in})
		// Every table must have the columns that a filter names.
		if err := c.resolveScores(ctx, tables[len(tables)-1]); err != nil {
			return annotate.Summary{}, err
		}
	}
	return annotate.Run(ctx, c.plugins.Host, c.settings, tables, out, warn)
}

// resolveScores needs the table, since a filter may name any of its columns.
func (c *annotateCommand) resolveScores(ctx context.Context, in annotate.Table) error {
	if !c.scores.Given() {
		return nil
	}
	columns, err := annotate.FilterColumns(c.settings, in)
	if err != nil {
		return err
	}
	c.settings.Scoring, _, err = c.scores.Resolve(ctx, columns)
	return err
}

// columnAdvice has the flags that would mend an error about a missing column.
var columnAdvice = advice.Table{
	table.ErrNoHeader:         "name yours with --peptide-column and the like",
	annotate.ErrNoPeptides:    "name it with --peptide-column",
	annotate.ErrNoFlanks:      "give --fasta to look the peptides up, or name the columns with --before-column and --after-column",
	annotate.ErrNoLastResidue: "name one with --last-column or --peptide-column",
}

var gapReasons = [annotate.Gaps]string{
	annotate.NotFound:       "the peptide was not found in the FASTA file",
	annotate.Elsewhere:      "the peptide was not found in the named protein, but is in another; see --any-protein",
	annotate.UnknownProtein: "the named protein was not found in the FASTA file; see --any-protein",
	annotate.NoFlanks:       "the flanks are missing",
}

func reportAnnotation(term *terminal.Terminal, s annotate.Summary) {
	term.Report(report.Counted(s.Rows, "row")+" annotated", countAnnotation(s))
	if s.Filtered > 0 {
		term.Notef("  %-14s %s by --filter", "skipped:", report.Counted(s.Filtered, "row"))
	}
	noteShare := func(label string, n int64) {
		term.Notef("  %-14s %5.1f%%  %s", label+":", 100*float64(n)/float64(max(s.Rows, 1)), report.Counted(n, "row"))
	}
	untyped := s.Rows
	for _, name := range []string{peptide.TypeName(true, true), peptide.TypeName(true, false), peptide.TypeName(false, false)} {
		noteShare(name, s.Types[name])
		untyped -= s.Types[name]
	}
	if untyped > 0 {
		noteShare("no type", untyped)
	}
}

// describeGaps has a warning for each reason why rows have no type.
func describeGaps(s annotate.Summary, severalTables bool) (warnings []string) {
	for gap, n := range s.Untyped {
		if n == 0 {
			continue
		}
		first := fmt.Sprintf("line %d", s.FirstLine[gap])
		if severalTables {
			first += " of " + s.FirstTable[gap]
		}
		warnings = append(warnings, fmt.Sprintf("no type for %s, first on %s: %s", report.Counted(n, "row"), first, gapReasons[gap]))
	}
	return warnings
}
