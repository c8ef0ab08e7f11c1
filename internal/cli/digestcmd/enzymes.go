package digestcmd

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Enzymes returns the command enzymes, with its subcommands.
func Enzymes(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "enzymes",
		Short: "List and explain enzymes, and keep your own",
		Long: `A name that "enzymes list" shows bare, such as trypsin, is the PSI-MS rule that
search engines use. Others are looked up among your own enzymes and plugins, then
in expasy, rpg, orgmassspecr and insilicospectro, and last among the names listed
with "psi-ms:". So "glutamyl endopeptidase" is ExPASy's rule, and PSI-MS's is
"psi-ms:glutamyl endopeptidase". "rpg:Trypsin" or "rpg:42" names a catalogue too.
Case, spaces, "-" and "_" are ignored.`,
		Example: `  pepfleet enzymes list
  pepfleet enzymes show expasy:trypsin
  pepfleet enzymes add his-c --rule '(H,)' --exception '(H,)(P)'`,
		Args: cobra.NoArgs,
		RunE: usage.ShowHelp,
	}
	enzymes.AddFileFlag(cmd.PersistentFlags())
	list := listEnzymesCommand(plugins, enzymes)
	show := showEnzymeCommand(plugins, enzymes)
	plugins.AddWithoutOptions(list.Flags())
	plugins.Add(show.Flags())
	cmd.AddCommand(list, show, addEnzymeCommand(term, enzymes), removeEnzymeCommand(term, enzymes))
	return cmd
}

func listEnzymesCommand(plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	return &cobra.Command{
		Use:       "list [CATALOGUE]",
		Short:     "List the enzymes and their rules, as TSV",
		Example:   "  pepfleet enzymes list\n  pepfleet enzymes list user",
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		ValidArgs: enzyme.Catalogues(),
		RunE: func(cmd *cobra.Command, catalogue []string) error {
			if err := plugins.Open(cmd.Context(), ""); err != nil {
				return err
			}
			plugins.LoadFolder(cmd.Context())
			registry, err := enzymes.Registry()
			if err != nil {
				return err
			}
			var table strings.Builder
			table.WriteString("name\tcatalogue\taliases\tcuts\n")
			for _, e := range registry {
				if len(catalogue) == 0 || e.Catalogue == catalogue[0] {
					fmt.Fprintf(&table, "%s\t%s\t%s\t%s\n",
						e.Name, e.Catalogue, strings.Join(e.OtherNames(), ";"), strings.Join(e.Describe(), "; "))
				}
			}
			_, err = os.Stdout.WriteString(table.String())
			return err
		},
	}
}

func showEnzymeCommand(plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	return &cobra.Command{
		Use:               "show NAME [SEQUENCE]",
		Short:             "Explain an enzyme's rule in words and on an example",
		Example:           "  pepfleet enzymes show rpg:42\n  pepfleet enzymes show trypsin AAKPGGWKPCCRDD",
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: flagvalue.Completion(enzymes.Names),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := plugins.Open(cmd.Context(), ""); err != nil {
				return err
			}
			entry, err := enzymes.Find(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			example := []byte(entry.Example())
			if len(args) == 2 {
				if example, err = fasta.AppendResidues(nil, []byte(args[1]), fasta.Lenient); err != nil {
					return usage.Wrap(err)
				}
			}
			marked, err := markSites(cmd.Context(), plugins.Host, entry.Enzyme, example)
			if err != nil {
				return err
			}
			_, err = os.Stdout.WriteString(explainEnzyme(entry, marked))
			return err
		},
	}
}

// markSites returns a sequence with "|" wherever an enzyme cuts it.
func markSites(ctx context.Context, host *plugin.Host, e enzyme.Enzyme, seq []byte) (string, error) {
	cutter, err := plugin.NewCutter(host, e)
	if err != nil {
		return "", err
	}
	if err := cutter.Prepare(ctx, []recipe.Substrate{{Header: []byte(recipeflags.TypedName), Seq: seq}}); err != nil {
		return "", err
	}
	sites := peptide.AppendProteinSites(nil, cutter, seq)
	var marked []byte
	for i, residue := range seq {
		isBond := i > 0 && residue != peptide.Stop && seq[i-1] != peptide.Stop
		if _, isSite := slices.BinarySearch(sites, int32(i)); isSite || e.Unspecific && isBond {
			marked = append(marked, '|')
		}
		marked = append(marked, residue)
	}
	return string(marked), nil
}

// explainEnzyme leaves out the lines that would be empty, except that of the example.
func explainEnzyme(e enzyme.Entry, example string) string {
	const indent = "\n          "
	line := func(label, text string) string {
		if text == "" {
			return ""
		}
		return fmt.Sprintf("%-10s%s\n", label, text)
	}
	return line("name:", e.Name) +
		line("also:", strings.Join(e.OtherNames(), ", ")) +
		line("cuts:", strings.Join(e.Describe(), indent)+indent+"(residues around a cut are ... P2 P1 | P1' P2' ...)") +
		"example:  " + example + "\n" +
		line("adds:", e.EndMod) +
		line("note:", e.Caveat)
}

func addEnzymeCommand(term *terminal.Terminal, enzymes *recipeflags.Enzymes) *cobra.Command {
	var d enzyme.Definition
	cmd := &cobra.Command{
		Use:   "add NAME --rule RULE... [--exception RULE...]",
		Short: "Define an enzyme of your own",
		Long: `Rules are in RPG's grammar: a group in parentheses for each residue, and a comma
where the cut is. (K or R,) cuts after K or R; (,D) before D; (E)()(Q,)(G) after
Q, if E stands two before it and G follows. An exception repeats a rule and adds
to it. Give --rule and --exception once for each.`,
		Example: `  pepfleet enzymes add his-c --rule '(H,)' --exception '(H,)(P)'
  pepfleet enzymes add furin --rule '(R)()(K or R)(R,)'`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one name, and --rule or --exception before each rule, in quotes")
			}
			return nil
		},
		RunE: func(_ *cobra.Command, args []string) error {
			d.Name = args[0]
			defer recipeflags.LockEnzymeFiles()()
			file, path, err := enzymes.LoadFile()
			if err != nil {
				return err
			}
			if err := file.Add(d); err != nil {
				return usage.Wrap(err)
			}
			if err := file.Save(); err != nil {
				return err
			}
			added := file.Enzymes[len(file.Enzymes)-1]
			enzymes.WarnOfCaveat(added)
			if hidden, err := enzyme.NewRegistry(nil).Find(d.Name); err == nil {
				term.Warn(fmt.Sprintf("%q now means your enzyme; the built-in one is still %q", d.Name, hidden.Name))
			}
			term.Notef("added %s to %s; it cuts %s", d.Name, path, strings.Join(added.Describe(), "; "))
			return nil
		},
	}
	cmd.Flags().StringArrayVar(&d.Rules, "rule", nil, "a `RULE` for where the enzyme cuts; repeatable")
	cmd.Flags().StringArrayVar(&d.Exceptions, "exception", nil, "a `RULE` for where the enzyme does not cut; repeatable")
	cmd.Flags().VisitAll(config.CommandLineOnly)
	return cmd
}

func removeEnzymeCommand(term *terminal.Terminal, enzymes *recipeflags.Enzymes) *cobra.Command {
	return &cobra.Command{
		Use:     "remove NAME",
		Short:   "Remove an enzyme of your own",
		Example: "  pepfleet enzymes remove his-c",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			defer recipeflags.LockEnzymeFiles()()
			file, path, err := enzymes.LoadFile()
			if err != nil {
				return err
			}
			if !file.Remove(strings.TrimPrefix(args[0], enzyme.User+":")) {
				return fmt.Errorf("%s has no enzyme %q; only your own can be removed", path, args[0])
			}
			if err := file.Save(); err != nil {
				return err
			}
			term.Notef("removed %s from %s", args[0], path)
			return nil
		},
	}
}
