package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/masstable"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

type massFlags struct {
	chemistry  recipeflags.Chemistry
	layout     masstable.Layout
	modif, pmf string
	ions       []string
	charges    flagvalue.Counts
	output     files.TableFlags
}

func (a *app) massCommand() *cobra.Command {
	f := massFlags{layout: masstable.Layout{MassType: chem.Monoisotopic}}
	cmd := &cobra.Command{
		Use:   "mass [PEPTIDE... | -]",
		Short: "Weigh peptides, convert their notations, and list their forms and fragments",
		Long: `Write one row for each modified form of each peptide, or with --fragments, for
each fragment of each form. Peptides are in ProForma or in a search engine's
spelling. "-" reads one from each line of standard input. Masses are neutral.

Columns: ` + strings.Join(masstable.ColumnNames(), " "),
		Example: `  pepfleet mass 'EM[Oxidation]EVEES[Phospho]PEK' --columns mass,mz2,formula
  pepfleet mass DEMSCGHTK --fixed-mod Carbamidomethyl@C --variable-mod Oxidation@M
  pepfleet mass DEMSCGHTK --modif ACET_nterm:::Oxidation --mass average
  pepfleet mass PEPTIDE --fragments b,y --charge 1,2`,
		RunE: func(cmd *cobra.Command, peptides []string) error { return a.mass(cmd.Context(), &f, peptides) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.modif, "modif", "", "modify each peptide by InSilicoSpectro's `SLOTS`, as in ACET_nterm::(*)Oxidation")
	flags.StringVar(&f.pmf, "pmf", "", "add modifications without places, as `COUNTS` such as '1x(Cys_CAM), 2x(Oxidation)'")
	config.CommandLineOnly(flags.Lookup("modif"))
	config.CommandLineOnly(flags.Lookup("pmf"))
	f.chemistry.Add(flags)
	f.chemistry.AddByCountsFlag(flags)
	recipeflags.AddMassTypeFlag(cmd, &f.layout.MassType)
	flags.StringSliceVar(&f.ions, "fragments", nil, "`LIST` of ions to give: "+strings.Join(ionNames(), ", "))
	flagvalue.Complete(cmd, "fragments", ionNames)
	flags.Var(&f.charges, "charge", "charges of the fragments (default 1)")
	f.output.Add(cmd, "sequence,peptidoform,mass", masstable.ColumnNames, rows.TSV, rows.CSV)
	flags.BoolVar(&f.layout.CountOnly, "count", false, "print only the number of rows")
	return cmd
}

func ionNames() (names []string) {
	for _, ion := range chem.Ions() {
		names = append(names, string(ion))
	}
	return names
}

func (a *app) mass(ctx context.Context, f *massFlags, peptides []string) error {
	chemistry, catalog, scheme, err := f.chemistry.Resolve()
	if err != nil {
		return err
	}
	modif, err := f.readModif(catalog)
	if err != nil {
		return err
	}
	table, err := f.table()
	if err != nil {
		return err
	}
	if len(peptides) == 0 && !files.StdinIsRedirected() {
		return usage.Errorf(`no input: give a peptide, or "-" for standard input`)
	} else if len(peptides) == 0 {
		peptides = []string{"-"}
	}
	out, err := files.CreateCompressed(f.output.File, []string{f.chemistry.Catalog.UnimodFile, a.config.Path})
	if err != nil {
		return err
	}
	defer out.Discard()

	residues, lowerCase, watched := chemistry.Residues(), chemistry.LowerCase(), f.output.File == "" && terminal.Is(os.Stdout)
	var listed *runs.ListedMods
	err = eachPeptide(ctx, peptides, func(p givenPeptide) error {
		text := p.text
		if strings.ContainsFunc(text, unicode.IsControl) {
			return fmt.Errorf("%.80q: expected one peptide, without tabs or control characters", text)
		}
		form, err := catalog.ParseForm(text, lowerCase)
		if err != nil {
			return err
		}
		if p.mods != "" || p.metadata != nil {
			if listed == nil {
				listed = runs.NewListedMods(catalog, p.metadata)
			}
			if form, err = listed.Add(form, p.mods); err != nil {
				return fmt.Errorf("%.80s: %w", text, err)
			}
		}
		variants, err := catalog.Variants(form, modif, scheme, residues)
		if err == nil {
			err = table.Write(ctx, out, variants)
		}
		if err == nil && watched {
			err = table.Flush(out)
		}
		if err != nil {
			return fmt.Errorf("%.80s: %w", text, err)
		}
		return nil
	})
	if err != nil {
		_ = table.Flush(out) // the rows before a bad peptide are right, and the first error is the one to tell
		return err
	}
	if err := table.Finish(out); err != nil {
		return err
	}
	return out.Commit()
}

// readModif returns the slots and counts of --modif and --pmf together.
func (f *massFlags) readModif(catalog *chem.Catalog) (chem.Modif, error) {
	modif, err := catalog.ParseModif(f.modif)
	if err != nil {
		return modif, usage.Errorf("--modif: %w", err)
	}
	if f.layout.Modif = modif; f.pmf == "" {
		return modif, nil
	}
	pmf, err := catalog.ParseModif(f.pmf)
	if err != nil || len(pmf.Slots) > 0 {
		return modif, usage.Errorf(`--pmf: %q is no list of counts such as "1x(Cys_CAM), 2x(Oxidation)"`, f.pmf)
	}
	if f.modif == "" {
		f.layout.Modif = pmf
	}
	return chem.Modif{Slots: modif.Slots, Counts: slices.Concat(modif.Counts, pmf.Counts)}, nil
}

func (f *massFlags) table() (*masstable.Writer, error) {
	layout := f.layout
	for _, name := range f.ions {
		ion := chem.Ion(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(chem.Ions(), ion) {
			return nil, usage.Errorf("--fragments: unknown ion %q; choose from %s", name, strings.Join(ionNames(), ", "))
		}
		layout.Ions = append(layout.Ions, ion)
	}
	for _, charge := range f.charges {
		if charge < 1 || charge > rows.MaxCharge {
			return nil, usage.Errorf("--charge is from 1 to %d", rows.MaxCharge)
		}
		layout.Charges = append(layout.Charges, charge)
	}
	if len(f.charges) == 0 {
		layout.Charges = []int{1}
	} else if len(f.ions) == 0 {
		return nil, usage.Errorf("--charge is for --fragments; for a whole peptide, ask for a column such as mz2")
	}
	if err := f.output.ChooseFormat(); err != nil {
		return nil, err
	}
	layout.Format, layout.Columns = f.output.Format, f.output.Columns
	table, err := masstable.NewWriter(layout)
	if err != nil {
		return nil, usage.Wrap(err)
	}
	return table, nil
}
