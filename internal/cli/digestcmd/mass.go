package digestcmd

import (
	"context"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/scoreflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/forms"
	"github.com/pepfleet/pepfleet/internal/format/peptidelist"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/pipeline/mass"
	"github.com/pepfleet/pepfleet/internal/summary"
)

type massFlags struct {
	term      *terminal.Terminal
	chemistry recipeflags.Chemistry
	// settings has the values that flags set directly. The other fields are resolved into it.
	settings   mass.Settings
	modif, pmf string
	ions       []string
	charges    flagvalue.Charges
	match      matchFlags
	output     files.TableFlags
	scores     scoreflags.Flags
	plugins    *pluginflags.Flags
}

// Mass returns the command mass.
func Mass(term *terminal.Terminal, configFile *config.File, plugins *pluginflags.Flags) *cobra.Command {
	f := massFlags{term: term, settings: mass.Settings{MassType: chem.Monoisotopic, Warn: term.Warn}}
	cmd := &cobra.Command{
		Use:   "mass [PEPTIDE... | -]",
		Short: "Weigh peptides, convert their notations, and list their forms and fragments",
		Long: `Write one row for each modified form of each peptide, or with --fragments, for
each fragment of each form. Peptides are in ProForma or in a search engine's
spelling. "-" reads one from each line of standard input, or from each row of a
search engine's report, whose own masses check the results. Masses are neutral.

Columns: ` + strings.Join(column.MassTable.Names(), " "),
		Example: `  pepfleet mass 'EM[Oxidation]EVEES[Phospho]PEK' --columns mass,mz2,formula
  pepfleet mass DEMSCGHTK --fixed-mod Carbamidomethyl@C --variable-mod Oxidation@M
  pepfleet mass DEMSCGHTK --modif ACET_nterm:::Oxidation --mass average
  pepfleet mass PEPTIDE --fragments b,y --charge 1,2
  pepfleet mass LVNELTEFAK --match spectrum.mgf --plot spectrum.png`,
		RunE: func(cmd *cobra.Command, peptides []string) error {
			return f.run(cmd.Context(), peptides, configFile.Path)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.modif, "modif", "", "modify each peptide by InSilicoSpectro's `SLOTS`, as in ACET_nterm::(*)Oxidation")
	flags.StringVar(&f.pmf, "pmf", "", "add modifications without places, as `COUNTS` such as '1x(Cys_CAM), 2x(Oxidation)'")
	config.CommandLineOnly(flags.Lookup("modif"))
	config.CommandLineOnly(flags.Lookup("pmf"))
	f.chemistry.Add(flags)
	f.chemistry.AddFormFlags(flags)
	recipeflags.AddMassTypeFlag(cmd, &f.settings.MassType)
	flags.StringSliceVar(&f.ions, "fragments", nil, "`LIST` of ions to give: "+strings.Join(ionNames(), ", "))
	flagvalue.Complete(cmd, "fragments", ionNames)
	flags.Var(&f.charges, "charge", "the charges of the fragments, as in 1,2 or 1:3 (default 1)")
	f.match.add(flags)
	f.output.Add(cmd, "sequence,peptidoform,mass", column.MassTable.Names, rows.TSV, rows.CSV)
	flags.BoolVar(&f.settings.CountOnly, "count", false, "print only the number of rows")
	f.plugins = plugins
	f.scores.AddForCommandLine(flags, plugins)
	plugins.Add(flags)
	return cmd
}

func ionNames() (names []string) {
	for _, ion := range chem.Ions() {
		names = append(names, string(ion))
	}
	return names
}

func (f *massFlags) run(ctx context.Context, peptides []string, configPath string) error {
	if err := f.resolve(ctx); err != nil {
		return err
	}
	if len(peptides) == 0 {
		if !files.StdinIsRedirected() {
			return usage.Errorf(`no input: give a peptide, or "-" for standard input`)
		}
		peptides = []string{"-"}
	}
	f.settings.Unbuffered = f.output.File == "" && terminal.Is(os.Stdout)
	lists := peptidelist.Reader{
		Forms: &forms.Options{Catalog: f.settings.Catalog, Rules: f.settings.Scheme.Rules, Chemistry: f.settings.Chemistry},
		Tell:  f.tell,
	}
	var given int64
	eachPeptide := func(visit func(peptidelist.Peptide) error) error {
		return files.EachPeptide(ctx, peptides, lists, func(p peptidelist.Peptide) error {
			given++
			return visit(p)
		})
	}
	inputs := append([]string{configPath, f.match.file}, f.chemistry.Catalog.UnimodFiles...)
	err := files.WriteCompressed(f.output.File, inputs, func(out io.Writer) error {
		return mass.Run(ctx, f.plugins.Host, out, f.settings, eachPeptide)
	})
	if err != nil {
		return err
	}
	f.term.Summary.Count(summary.Counts{"peptides": given})
	return f.match.finish(f.term)
}

// tell shows what was assumed of a report, and what may be wrong with it.
func (f *massFlags) tell(o forms.Outcome) {
	for _, note := range o.Notes {
		f.term.Notef("note: %s", note)
	}
	for _, warning := range o.Warnings {
		f.term.Warn(warning)
	}
}

// resolve completes the settings.
func (f *massFlags) resolve(ctx context.Context) (err error) {
	s := &f.settings
	if s.Chemistry, s.Catalog, s.Scheme, err = f.chemistry.Resolve(); err != nil {
		return err
	}
	recipeflags.WarnOfHiddenForms(s.Scheme, s.Warn)
	if s.Modif, s.ShownModif, err = parseModif(s.Catalog, f.modif, f.pmf); err != nil {
		return err
	}
	if s.Matching, err = f.match.resolve(ctx, f.output.File); err != nil {
		return err
	}
	if s.Matching != nil && len(f.ions) == 0 {
		f.ions = []string{"b", "y"}
	}
	if s.Ions, s.Charges, err = parseFragments(f.ions, f.charges); err != nil {
		return err
	}
	if err := f.output.ChooseFormat(); err != nil {
		return err
	}
	s.Format = f.output.Format
	var scores []column.Column
	if s.Scoring, scores, err = f.scores.Resolve(ctx, column.MassTable); err != nil {
		return err
	}
	if flag := missingFlag(s.Scoring.FilterNeeds(column.MassTable), s); flag != "" {
		return usage.Errorf("a --filter on a column of fragments needs %s", flag)
	}
	s.Columns, err = parseMassColumns(f.output.Columns, s, scores...)
	return err
}

// parseModif returns the slots and counts of --modif and --pmf together, and the one of the two that the column "padded" shows.
func parseModif(catalog *chem.Catalog, modifText, pmfText string) (both, shown chem.Modif, err error) {
	modif, err := catalog.ParseModif(modifText)
	if err != nil {
		return both, shown, usage.Errorf("--modif: %w", err)
	}
	if pmfText == "" {
		return modif, modif, nil
	}
	pmf, err := catalog.ParseModif(pmfText)
	if err != nil || len(pmf.Slots) > 0 {
		return both, shown, usage.Errorf(`--pmf: %q is not a list of counts such as "1x(Cys_CAM), 2x(Oxidation)"`, pmfText)
	}
	both = chem.Modif{Slots: modif.Slots, Counts: slices.Concat(modif.Counts, pmf.Counts)}
	if modifText == "" {
		return both, pmf, nil
	}
	return both, modif, nil
}

// parseFragments checks --fragments and --charge, and gives the latter its default. A repeated ion or charge counts once.
func parseFragments(names []string, charges []int) ([]chem.Ion, []int, error) {
	var ions []chem.Ion
	for _, name := range names {
		ion := chem.Ion(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(chem.Ions(), ion) {
			return nil, nil, usage.Errorf("--fragments: unknown ion %q; choose from %s", name, strings.Join(ionNames(), ", "))
		}
		ions = append(ions, ion)
	}
	switch {
	case len(charges) == 0:
		return lists.Distinct(ions), []int{1}, nil
	case slices.Min(charges) < 1 || slices.Max(charges) > column.MaxCharge:
		return nil, nil, usage.Errorf("--charge is from 1 to %d", column.MaxCharge)
	case len(ions) == 0:
		return nil, nil, usage.Errorf("--charge is for --fragments; for a whole peptide, ask for a column such as mz2")
	default:
		return lists.Distinct(ions), lists.Distinct(charges), nil
	}
}

// missingFlag returns the flag without which the rows lack what some columns need, or "".
func missingFlag(needs column.Need, s *mass.Settings) string {
	switch {
	case needs&column.NeedPeak != 0 && s.Matching == nil:
		return "--match"
	case needs&column.NeedFragment != 0 && len(s.Ions) == 0:
		return "--fragments"
	}
	return ""
}

func parseMassColumns(names []string, s *mass.Settings, scores ...column.Column) ([]column.Column, error) {
	ofFragments := []string{column.Peptidoform, "ion", "index", "fragment", "charge", "mz"}
	switch {
	case len(names) > 0:
	case s.Matching != nil:
		names = slices.Concat(ofFragments, []string{"peak", "intensity", "error_ppm"})
	case len(s.Ions) > 0:
		names = ofFragments
	default:
		names = []string{column.Sequence, column.Peptidoform, column.Mass}
	}
	columns, err := column.MassTable.Parse(names, scores...)
	for _, c := range columns {
		if flag := missingFlag(c.Needs, s); flag != "" {
			return nil, usage.Errorf("the column %s needs %s", c.Name, flag)
		}
	}
	return column.WithScores(columns, scores), usage.Wrap(err)
}
