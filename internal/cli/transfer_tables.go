package cli

import (
	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/format/dialect"
)

// These flags say what tables cannot say themselves, to transfer and to master.

func addTableFlags(cmd *cobra.Command, role string, table *analysis.TableSettings) {
	cmd.Flags().Var(&table.Columns, role+"-columns", "the columns of any other "+role+" table, as in mass=MW,rt=Time")
	flagvalue.AddChoice(cmd, &table.Unit, role+"-time-unit", "", "unit of its times", dialect.AutoUnit, dialect.Minutes, dialect.Seconds)
}

// unsaidMod is what --fixed-mod means for a search engine's report.
const unsaidMod = "a `MOD[@SITES]` that the report leaves unsaid, as in Carbamidomethyl@C; repeatable"
