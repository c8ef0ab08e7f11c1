package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/pipeline/annotate"
	"github.com/pepfleet/pepfleet/internal/report"
)

type annotateFlags struct {
	annotate.Settings
	output, enzymeName string
	format             rows.Format
}

func (a *app) annotateCommand() *cobra.Command {
	f := &annotateFlags{}
	cmd := &cobra.Command{
		Use:   "annotate TABLE [--fasta FILE] [-o FILE]",
		Short: "Add peptide types, positions and flanks to a table of peptides",
		Long: `Add pep_type to a table: fully-tryptic, semi-tryptic or non-tryptic. Every row and
column is kept. The table needs the residues before and after each peptide, or
else --fasta, with which the peptides are looked up and their places added too.

Reports of MaxQuant, DIA-NN, FragPipe, Sage and Spectronaut, and mzTab files, need
no flags for their columns. TABLE may be compressed text, Parquet or .xlsx, or - for
standard input.`,
		Example: `  pepfleet annotate psm.tsv -o typed.tsv
  pepfleet annotate report.tsv --fasta proteome.fasta --il-equal -o typed.tsv`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && terminal.Is(os.Stdin) {
				return usage.Errorf("annotate needs a TABLE")
			}
			return a.annotate(cmd.Context(), cmd.Flags(), f, append(args, "-")[0])
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	flagvalue.AddChoice(cmd, &f.format, "format", "f", "output format, if not that of -o's extension or of the input", rows.TSV, rows.CSV)
	config.CommandLineOnly(flags.Lookup("format")) // a configured one would turn mzTab into a plain table
	flags.StringVar(&f.Fasta, "fasta", "", "look the peptides up in the proteins of `FILE`")
	flags.StringVarP(&f.enzymeName, "enzyme", "e", annotate.Trypsin, "judge the ends and missed cleavages for the enzyme `NAME`")
	flagvalue.Complete(cmd, "enzyme", a.enzymes.Names)
	flags.BoolVar(&f.ILEqual, "il-equal", false, "let I and L match each other")
	flags.BoolVar(&f.AnyProtein, "any-protein", false, "search all proteins, whichever a row names")
	flags.BoolVar(&f.AllMatches, "all-matches", false, "add a column that lists every match")
	for role, column := range [annotate.Roles][2]string{
		annotate.Peptide: {"peptide", "the peptide"},
		annotate.Protein: {"protein", "the protein or protein group"},
		annotate.Before:  {"before", "the residue before the peptide"},
		annotate.Last:    {"last", "the peptide's last residue"},
		annotate.After:   {"after", "the residue after the peptide"},
		annotate.Start:   {"start", "the peptide's position, from 1"},
	} {
		flags.StringVar(&f.Columns[role], column[0]+"-column", "", "`NAME` of the column with "+column[1])
	}
	a.enzymes.AddFileFlag(flags)
	a.plugins.Add(flags)
	return cmd
}

func (a *app) annotate(ctx context.Context, flags *pflag.FlagSet, f *annotateFlags, path string) error {
	for _, name := range []string{"il-equal", "any-protein", "all-matches"} {
		if f.Fasta == "" && flags.Changed(name) {
			a.term.Warn("--" + name + " has no effect without --fasta")
		}
	}
	extension, _ := output.SplitName(f.output)
	extension = cmp.Or(string(f.format), extension)
	if !files.SuitsTSVOrCSV(extension) {
		return usage.Errorf("cannot write %s: annotate writes tsv, csv, or the format of its input if that is text", f.output)
	}
	if err := a.plugins.Open(ctx, ""); err != nil {
		return err
	}
	entry, err := a.enzymes.Find(ctx, f.enzymeName)
	if err != nil {
		return err
	}
	if err := a.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return err
	}
	a.enzymes.WarnOfCaveat(entry.Enzyme)
	if f.Enzyme, f.Separator, f.TableName = entry.Enzyme, files.Separator(extension), path; path == "-" {
		f.TableName = "standard input"
	}
	out, err := files.CreateCompressed(f.output, []string{path, f.Fasta})
	if err != nil {
		return err
	}
	defer out.Discard()
	in, release, err := files.OpenRereadable(ctx, path)
	if err != nil {
		return err
	}
	defer release()
	summary, err := annotate.Run(ctx, a.plugins.Host, f.Settings, in, out, a.term.Warn)
	if err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	a.reportAnnotation(summary)
	return nil
}

func (a *app) reportAnnotation(s annotate.Summary) {
	a.term.Notef("%s annotated", report.Counted(s.Rows, "row"))
	line := func(label string, n int64) {
		a.term.Notef("  %-14s %5.1f%%  %s", label+":", 100*float64(n)/float64(max(s.Rows, 1)), report.Counted(n, "row"))
	}
	untyped := s.Rows
	for _, name := range []string{peptide.TypeName(true, true), peptide.TypeName(true, false), peptide.TypeName(false, false)} {
		line(name, s.Types[name])
		untyped -= s.Types[name]
	}
	if untyped > 0 {
		line("no type", untyped)
	}
	for gap, why := range [annotate.Gaps]string{
		annotate.NotFound:       "the peptide was not found in the FASTA file",
		annotate.Elsewhere:      "the peptide was not found in the named protein, but is in another; see --any-protein",
		annotate.UnknownProtein: "the named protein was not found in the FASTA file; see --any-protein",
		annotate.NoFlanks:       "the flanks are missing",
	} {
		if n := s.Untyped[gap]; n > 0 {
			a.term.Warn(fmt.Sprintf("no type for %s, first on line %d: %s", report.Counted(n, "row"), s.FirstLine[gap], why))
		}
	}
}
