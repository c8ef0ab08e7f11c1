package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// rpgVersion is the release whose behaviour the command has, as scripts expect to read it.
const rpgVersion = "rpg 2.0.2 from 2023-10-06"

type rpgFlags struct {
	input, sequence, remove, name, output string
	enzymes, miscleavage, theoretical     []string
	rules, exceptions                     []string

	mode   string
	format rows.Format
	pKa    peptide.PKaSet
	mass   string

	list, add, randomName, quiet, nonInteractive, version bool
	processes, verbosity                                  int

	seed  uint64
	fleet fleetflags.Flags
}

// rpgError is printed as RPG prints its own: "Input Error: ...".
type rpgError struct {
	kind string
	error
}

// Prefix takes the place of "pepfleet: ".
func (e rpgError) Prefix() string { return e.kind + "Error: " }

func (e rpgError) Unwrap() error { return e.error }

func rpgErrorf(kind, format string, args ...any) error {
	return rpgError{kind, fmt.Errorf(format, args...)}
}

func (a *app) rpgCommand() *cobra.Command {
	f := &rpgFlags{mode: "sequential", format: rows.FASTA, pKa: peptide.IPC2, mass: "avg"}
	cmd := &cobra.Command{
		Use:   "rpg (-i FILE | -s SEQUENCE | -l | -a | -b ENZYME)",
		Short: "Run as Rapid Peptides Generator, with its flags and output",
		Long: `A drop-in replacement for Rapid Peptides Generator (RPG) 2.0.2: the same flags,
prompts and output, and the same ~/rpg_user.py, which is read but never run. A
link to pepfleet under the name "rpg" runs this command.`,
		Example: `  pepfleet rpg -s QWSDORESDF -e 2 5
  pepfleet rpg -i proteome.fasta.gz -e Trypsin -t 2 -f tsv -n -o peptides.tsv
  pepfleet rpg -a -n -y HisCut -x '(H,)' -z '(H,)(P)'`,
		DisableFlagParsing: true,
		PersistentPreRunE: func(cmd *cobra.Command, args []string) error {
			if err := parseArgparse(cmd.Flags(), args, func(flag *pflag.Flag) bool { return !config.IsConfigurable(flag) && flag.Name != "config" }); err != nil {
				return err
			}
			return a.config.Apply(cmd)
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("help") {
				return cmd.Help()
			}
			return a.rpg(cmd.Context(), cmd.Flags(), f)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.input, "inputdata", "i", "", "digest a FASTA or FASTQ `FILE`, compressed or not")
	flags.StringVarP(&f.sequence, "sequence", "s", "", "digest one `SEQUENCE`")
	flags.StringArrayVarP(&f.enzymes, "enzymes", "e", nil, "`ENZYMES` by id or name, such as -e 2 Trypsin; asked for if absent")
	flagvalue.AddChoice(cmd, &f.mode, "digest", "d", "digestion mode", "s", "sequential", "c", "concurrent")
	flags.StringArrayVarP(&f.miscleavage, "miscleavage", "m", nil, "`PERCENTAGES` of random miscleavage, one for each enzyme")
	flags.StringArrayVarP(&f.theoretical, "theoretical", "t", nil, "all peptides with up to these `NUMBERS` of miscleavages, one for each enzyme")
	flagvalue.AddChoice(cmd, &f.format, "fmt", "f", "output format", rows.FASTA, rows.CSV, rows.TSV)
	flagvalue.AddChoice(cmd, &f.pKa, "pka", "p", "pKa set", peptide.IPC2, peptide.IPC, peptide.Stryer)
	flagvalue.AddChoice(cmd, &f.mass, "mass", "w", "kind of mass", "avg", "mono")
	flags.StringVarP(&f.output, "outputfile", "o", "", "also write the peptides to `FILE`")
	flags.BoolVarP(&f.randomName, "randomname", "r", false, "also write them to a file with a random name")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print no peptides")
	flags.CountVarP(&f.verbosity, "verbose", "v", "print the settings; -vv adds statistics")
	flags.BoolVarP(&f.nonInteractive, "noninteractive", "n", false, "like -q, and overwrite without asking")
	flags.IntVarP(&f.processes, "processes", "c", 0, "use `N` cores (default: all)")
	flags.BoolVarP(&f.list, "list", "l", false, "list the enzymes")
	flags.BoolVarP(&f.add, "addenzyme", "a", false, "define an enzyme, by answering questions or with -n -y -x -z")
	flags.StringVarP(&f.name, "enzname", "y", "", "the new enzyme's `NAME`")
	flags.StringArrayVarP(&f.rules, "cleave", "x", nil, "the new enzyme's `RULES`")
	flags.StringArrayVarP(&f.exceptions, "exception", "z", nil, "the new enzyme's `EXCEPTIONS`")
	flags.StringVarP(&f.remove, "delenzyme", "b", "", "delete an `ENZYME` of your own")
	flags.BoolVar(&f.version, "version", false, "print the version of RPG that this matches")
	// Settings meant for pepfleet's own commands must not change what an RPG script does.
	flags.VisitAll(config.CommandLineOnly)
	flags.Uint64Var(&f.seed, "seed", 0, "`N` that makes -m repeatable (default: random)")
	f.fleet.Add(cmd, a.term)
	return cmd
}

// errQuit is the answer "q".
var errQuit = errors.New("quit")

func (a *app) rpg(ctx context.Context, flags *pflag.FlagSet, f *rpgFlags) (err error) {
	if f.version {
		_, err := fmt.Println(rpgVersion)
		return err
	}
	if err := f.check(flags); err != nil {
		return usage.Wrap(err)
	}
	ask := newPrompter(ctx, os.Stdin, os.Stdout)
	switch {
	case f.list:
		err = listRPGEnzymes()
	case f.add:
		err = a.addRPGEnzymes(f, ask)
	case flags.Changed("delenzyme"):
		err = deleteRPGEnzyme(f.remove)
	default:
		err = a.rpgDigest(ctx, flags, f, ask)
	}
	if errors.Is(err, errQuit) {
		return nil
	}
	if _, ok := errors.AsType[rpgError](err); err != nil && !ok {
		return rpgError{"", err}
	}
	return err
}

func (f *rpgFlags) check(flags *pflag.FlagSet) error {
	actions := []string{"addenzyme", "delenzyme", "inputdata", "list", "sequence"}
	for _, group := range [][]string{actions, {"miscleavage", "theoretical"}, {"outputfile", "randomname"}, {"quiet", "verbose"}} {
		given := slices.DeleteFunc(slices.Clone(group), func(name string) bool { return !flags.Changed(name) })
		if len(given) > 1 {
			return fmt.Errorf("argument %s: not allowed with argument %s", optionName(flags.Lookup(given[1])), optionName(flags.Lookup(given[0])))
		}
	}
	switch {
	case !slices.ContainsFunc(actions, flags.Changed):
		return errors.New("one of the arguments -a/--addenzyme -b/--delenzyme -i/--inputdata -l/--list -s/--sequence is required")
	case flags.Changed("processes") && f.processes < 1:
		return errors.New("argument -c/--processes should be greater than 0")
	case f.add && f.nonInteractive && f.name == "":
		return errors.New("argument -y/--enzname is mandatory")
	case f.add && f.nonInteractive && len(f.rules) == 0:
		return errors.New("argument -x/--cleave is mandatory")
	}
	return f.fleet.Check()
}

func (a *app) rpgWarn(message string) { a.term.Printf("Warning: %s", message) }
