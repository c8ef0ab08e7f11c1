package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/job/analysis"
)

// These flags say what tables cannot say themselves, to transfer and to master.

func addTableFlags(cmd *cobra.Command, role string, table *analysis.TableSettings) {
	cmd.Flags().Var(&table.Columns, role+"-columns", "the columns of any other "+role+" table, as in mass=MW,rt=Time")
	addChoice(cmd, &table.Unit, role+"-time-unit", "", "unit of its times", dialect.AutoUnit, dialect.Minutes, dialect.Seconds)
}

// reportModFlags are the modifications that a search engine's report takes for granted.
type reportModFlags struct {
	fixed, definitions []string
	unimod             string
}

func (f *reportModFlags) add(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.fixed, "fixed-mod", nil, "a `MOD[@SITES]` that the report leaves unsaid, as in Carbamidomethyl@C; repeatable")
	flags.StringArrayVar(&f.definitions, "define-mod", nil, "define a modification as `NAME=WEIGHT[@SITES]`; repeatable")
	flags.StringVar(&f.unimod, "unimod", "", "know every modification in this unimod.xml `FILE`")
}

func (f *reportModFlags) chemistry() (c analysis.Chemistry, err error) {
	if c.Definitions, c.Fixed = f.definitions, f.fixed; f.unimod != "" {
		if c.Unimod, err = unimod.Read(f.unimod); err != nil {
			return c, err
		}
	}
	if err := c.Check(); err != nil {
		return c, usageError{err}
	}
	return c, nil
}
