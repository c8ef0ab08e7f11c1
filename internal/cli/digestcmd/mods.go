package digestcmd

import (
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Mods returns the command mods, with its subcommand.
func Mods() *cobra.Command {
	var flags recipeflags.Catalog
	list := &cobra.Command{
		Use:     "list",
		Short:   "List the modifications and their other names, as TSV",
		Example: "  pepfleet mods list\n  pepfleet mods list --unimod unimod.xml",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			catalog, _, err := flags.Load()
			if err != nil {
				return err
			}
			return writeMods(catalog.Entries())
		},
	}
	flags.AddDefinitionFlags(list.Flags())
	cmd := &cobra.Command{
		Use:     "mods",
		Aliases: []string{"modifications"},
		Short:   "List the known modifications",
		Example: "  pepfleet mods list",
		Args:    cobra.NoArgs,
		RunE:    usage.ShowHelp,
	}
	cmd.AddCommand(list)
	return cmd
}

func writeMods(entries []chem.Entry) error {
	out := table.NewTSV(os.Stdout, "name aliases unimod mass formula sites")
	for _, e := range entries {
		var accession, formula string
		if e.Accession > 0 {
			accession = strconv.Itoa(e.Accession)
		}
		if e.Formula != nil {
			formula = e.Formula.String()
		}
		sites := strings.Join(lists.Map(e.Sites, chem.Site.String), ",")
		out.Text(e.Name, strings.Join(e.Aliases, ";"), accession, e.Mono.Decimal(6), formula, sites).End()
	}
	return out.Flush()
}
