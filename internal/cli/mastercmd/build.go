package mastercmd

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/pipeline/master"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
	"github.com/pepfleet/pepfleet/internal/transfer"
	joining "github.com/pepfleet/pepfleet/internal/transfer/master"
)

type buildFlags struct {
	sources  *sourceFlags
	settings joining.Settings
	output   string
}

func buildCommand(term *terminal.Terminal) *cobra.Command {
	f := &buildFlags{sources: newSourceFlags(), settings: joining.Defaults()}
	cmd := &cobra.Command{
		Use:   "build FILE... -o MASTER [--fragments FILE...]",
		Short: "Join runs into a master",
		Long: `Join the peptides of several runs, on the time and intensity scales of the one that
has most. The files are any that transfer takes as --ident; a report of several
runs gives all of them. MASTER is a table: TSV, or CSV if its name says so.`,
		Example: `  pepfleet master build run1.csv run2.csv run3.csv -o master.tsv
  pepfleet master build *_final_peptide.csv -o master.tsv --fragments *_final_fragment.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			f.sources.Files = paths
			return build(cmd.Context(), term, f, aboutOf(cmd.Flags()))
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write the master to `FILE`")
	flags.StringArrayVar(&f.sources.Fragments, "fragments", nil, "make a fragment library of these PLGS final-fragment `FILE`s")
	f.sources.add(cmd)
	flags.Var((*textvalue.Share)(&f.settings.Span), "span", "`SPAN` of each run's retention-time model")
	flags.Var((*textvalue.Share)(&f.settings.IntensitySpan), "intensity-span", "`SPAN` of each run's intensity model")
	flags.Var(settings.LimitValue{Limit: (*transfer.Limit)(&f.settings.MaxDeltaRT), Most: 1e6},
		"max-delta-rt", "fit the models only on peptides whose times differ by fewer minutes than this")
	return cmd
}

// aboutOf returns the record of how a master was made. It is for people, and pepfleet takes no setting from it.
func aboutOf(flags *pflag.FlagSet) masterfile.About {
	about := masterfile.About{Program: "pepfleet " + version.String(), Settings: map[string]string{}}
	for _, name := range []string{
		"fdr", "fdr-method", "span", "intensity-span", "max-delta-rt",
		"ident-columns", "ident-time-unit", "fixed-mod", "define-mod", "unimod",
	} {
		if value := strings.Trim(flags.Lookup(name).Value.String(), "[]"); value != "" {
			about.Settings[name] = value
		}
	}
	return about
}

func build(ctx context.Context, term *terminal.Terminal, f *buildFlags, about masterfile.About) error {
	if f.output == "" {
		return usage.Errorf("master build needs -o MASTER")
	}
	var m *masterfile.File
	err := writeTable(f.output, slices.Concat(f.sources.Files, f.sources.Fragments), func(out io.Writer, separator rune) error {
		loaded, err := f.sources.load(ctx, term)
		if err != nil {
			return err
		}
		if m, err = master.Build(ctx, loaded, f.settings, about); err != nil {
			return withFlagAdvice(err)
		}
		term.WarnAll(m.Warnings())
		return m.Write(out, separator)
	})
	if err != nil {
		return err
	}
	term.Report(describeMaster(m.Master, f.output), countMaster(m.Master))
	return nil
}

// describeMaster returns the closing summary, with a line for each run in the order in which they were joined.
func describeMaster(m *joining.Master, output string) string {
	table := m.Tables[0]
	first := table.Order[0]
	fromFirst := len(table.Peptides)
	var joins string
	for _, join := range table.Joins {
		fromFirst -= join.Added
		if join.Span > 0 {
			joins += fmt.Sprintf("\n  %d %s: %s, aligned by %s",
				join.Run+1, m.Runs[join.Run], report.Counted(join.Added, "new peptide"), report.Counted(join.Common, "common one"))
		}
	}
	summary := fmt.Sprintf("%s of %s, written to %s\n  %d %s: %s; the other runs are aligned with it%s",
		report.Counted(len(table.Peptides), "peptide"), report.Counted(len(table.Order), "run"), output,
		first+1, m.Runs[first], report.Counted(fromFirst, "peptide"), joins)
	if len(m.Library) > 0 {
		peptides := map[int64]bool{}
		for _, ion := range m.Library {
			peptides[ion.FeatureID] = true
		}
		summary += fmt.Sprintf("\n  library: %s of %s",
			report.Counted(len(m.Library), "fragment"), report.Counted(len(peptides), "peptide"))
	}
	return summary
}
