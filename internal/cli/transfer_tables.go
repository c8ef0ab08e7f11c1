package cli

import (
	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/job/analysis"
)

// tableFlags say what the tables of a transfer cannot say themselves.
type tableFlags struct{ mods chemistryFlags }

func (t *tableFlags) add(cmd *cobra.Command, s *analysis.Settings) {
	flags := cmd.Flags()
	flags.StringArrayVar(&s.IdentRuns, "ident-run", nil, "take only the run `NAME` of --ident; repeatable")
	flags.StringVar(&s.QuantRun, "quant-run", "", "`NAME` of the run to quantify, where its files hold several")
	for i, table := range []*analysis.TableSettings{&s.Ident.TableSettings, &s.Quant.TableSettings, &s.Features} {
		role := [...]string{"ident", "quant", "features"}[i]
		flags.Var(&table.Columns, role+"-columns", "the columns of any other --"+role+" table, as in mass=MW,rt=Time")
		addChoice(cmd, &table.Unit, role+"-time-unit", "", "unit of its times", dialect.AutoUnit, dialect.Minutes, dialect.Seconds)
	}
	flags.StringArrayVar(&t.mods.fixed, "fixed-mod", nil, "a `MOD[@SITES]` that the report leaves unsaid, as in Carbamidomethyl@C; repeatable")
	flags.StringArrayVar(&t.mods.definitions, "define-mod", nil, "define a modification as `NAME=WEIGHT[@SITES]`; repeatable")
	flags.StringVar(&t.mods.unimod, "unimod", "", "know every modification in this unimod.xml `FILE`")
}

func (t *tableFlags) chemistry() (c analysis.Chemistry, err error) {
	c.Definitions, c.Fixed = t.mods.definitions, t.mods.fixed
	if _, _, _, err = t.mods.resolve(); err == nil && t.mods.unimod != "" {
		c.Unimod, err = unimod.Read(t.mods.unimod)
	}
	return c, err
}
