package transfercmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/pipeline/requantify"
	"github.com/pepfleet/pepfleet/internal/quantity/saturation"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Requantify returns the command requantify.
func Requantify(term *terminal.Terminal, plugins *pluginflags.Flags) *cobra.Command {
	s := requantify.Settings{Settings: saturation.Settings{Method: saturation.Sum}}
	var output string
	cmd := &cobra.Command{
		Use:   "requantify STUDY|TABLE --saturation X [--method NAME] [--top3] [-o FILE]",
		Short: "Correct intensities for a saturated detector",
		Long: `Estimate each peptide's intensity from those of its isotopes that have not saturated
the detector, as synapter's requantify does.

STUDY is the folder that transfer --runs has written for runs from PLGS. A TABLE has
the column peptide, and for each run a column of intensities and one isotopicDistr.RUN.
The output is such a table.`,
		Example: "  pepfleet requantify study --saturation 100000 --method reference -o corrected.tsv",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if s.Threshold == 0 {
				return usage.Errorf("requantify needs --saturation X, the intensity from which an isotope counts as saturated")
			}
			if err := files.CheckTSV("requantify", output); err != nil {
				return err
			}
			summary.NoteInputs(cmd.Context(), args[0])
			resultOf := func(dir string) (*analysis.Result, error) { return recompute(cmd.Context(), term, plugins, dir) }
			peptides, err := requantify.Read(cmd.Context(), args[0], resultOf, term.Warn)
			if err != nil {
				return err
			}
			counts, err := peptides.Correct(s)
			if err != nil {
				return err
			}
			if err := files.WriteCompressed(output, args, peptides.Write); err != nil {
				return err
			}
			note := fmt.Sprintf("%s, of which %s were saturated and %s could not be corrected%s", report.Counted(counts.Values, "value"),
				report.Count(counts.Saturated), report.Count(counts.Lost), terminal.WrittenTo(output))
			term.Report(note, countCorrections(counts))
			return nil
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var((*textvalue.Amount)(&s.Threshold), "saturation", "the intensity from which an isotope counts as saturated")
	flagvalue.AddChooser(cmd, textvalue.NewChoice(&s.Method, saturation.Methods()...), "method", "",
		"how the intensity is estimated without the saturated isotopes")
	flags.BoolVar(&s.Top3, "top3", false, "bring the results back to the level of the whole peptide, for Top3")
	flags.BoolVar(&s.AllIsotopes, "all-isotopes", false, "with sum, also add the isotopes that some runs lack")
	flags.BoolVar(&s.AllRuns, "all-runs", false, "apply a th. method and --top3 also to the runs without saturation")
	flags.StringVarP(&output, "output", "o", "", "write to `FILE` (default: standard output)")
	plugins.AddWithoutOptions(flags)
	return cmd
}
