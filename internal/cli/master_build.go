package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

type masterBuildFlags struct {
	masterSources
	master.Settings
	output string
}

func (a *app) masterBuildCommand() *cobra.Command {
	f := &masterBuildFlags{masterSources: newMasterSources(), Settings: master.Defaults()}
	cmd := &cobra.Command{
		Use:   "build FILE... -o MASTER [--fragments FILE...]",
		Short: "Join runs into a master",
		Long: `Join the peptides of several runs, on the time and intensity scales of the one that
has most. The files are any that transfer takes as --ident; a report of several
runs gives all of them. MASTER is a table: TSV, or CSV if its name says so.`,
		Example: `  pepfleet master build run1.csv run2.csv run3.csv -o master.tsv
  pepfleet master build *_final_peptide.csv -o master.tsv --fragments *_final_fragment.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.Files = args
			return a.buildMaster(cmd, f)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "`FILE` for the master")
	flags.StringArrayVar(&f.Fragments, "fragments", nil, "make a fragment library of these PLGS final-fragment `FILE`s")
	f.addFlags(cmd)
	flags.Var((*textvalue.Share)(&f.Span), "span", "`SPAN` of each run's retention-time model")
	flags.Var((*textvalue.Share)(&f.IntensitySpan), "intensity-span", "`SPAN` of each run's intensity model")
	flags.Var(settings.LimitValue{Limit: (*transfer.Limit)(&f.MaxDeltaRT), Most: 1e6},
		"max-delta-rt", "fit the models only on peptides whose times differ by fewer minutes than this")
	return cmd
}

func (a *app) buildMaster(cmd *cobra.Command, f *masterBuildFlags) error {
	if f.output == "" {
		return usage.Errorf("master build needs -o MASTER")
	}
	separator, err := masterSeparator(f.output)
	if err != nil {
		return err
	}
	out, err := files.CreateCompressed(f.output, slices.Concat(f.Files, f.Fragments))
	if err != nil {
		return err
	}
	defer out.Discard()
	loaded, err := a.loadMasterSources(cmd.Context(), &f.masterSources)
	if err != nil {
		return err
	}
	about := masterfile.About{Program: "pepfleet " + version.String(), Settings: map[string]string{}}
	for _, name := range []string{"fdr", "fdr-method", "span", "intensity-span", "max-delta-rt", "ident-columns", "ident-time-unit", "fixed-mod", "define-mod", "unimod"} {
		if value := strings.Trim(cmd.Flags().Lookup(name).Value.String(), "[]"); value != "" {
			about.Settings[name] = value
		}
	}
	m, err := loaded.Build(cmd.Context(), f.Settings, about)
	if err != nil {
		return err
	}
	for _, warning := range m.Warnings() {
		a.term.Warn(warning)
	}
	if err := m.Write(out, separator); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	a.term.Notef("%s", describeMaster(m.Master, f.output))
	return nil
}

func describeMaster(m *master.Master, output string) string {
	t, added := m.Tables[0], 0
	var joins string
	for _, j := range t.Joins {
		if added += j.Added; j.Span > 0 {
			joins += fmt.Sprintf("\n  %d %s: %s, aligned by %s", j.Run+1, m.Runs[j.Run], report.Counted(j.Added, "new peptide"), report.Counted(j.Common, "common one"))
		}
	}
	summary := fmt.Sprintf("%s of %s, written to %s\n  %d %s: %s; it sets the scales%s",
		report.Counted(len(t.Peptides), "peptide"), report.Counted(len(t.Order), "run"), output, t.Order[0]+1, m.Runs[t.Order[0]], report.Counted(len(t.Peptides)-added, "peptide"), joins)
	if len(m.Library) > 0 {
		peptides := map[int64]bool{}
		for _, ion := range m.Library {
			peptides[ion.FeatureID] = true
		}
		summary += fmt.Sprintf("\n  library: %s of %s", report.Counted(len(m.Library), "fragment"), report.Counted(len(peptides), "peptide"))
	}
	return summary
}
