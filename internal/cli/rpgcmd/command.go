// Package rpgcmd is the command rpg, a drop-in replacement for Rapid Peptides Generator (RPG).
// Scripts read its questions and errors, so those keep RPG's wording.
package rpgcmd

import (
	"bufio"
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
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/rpg"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// rpgVersion is the release whose behaviour the command has, as scripts expect to read it.
const rpgVersion = "rpg 2.0.2 from 2023-10-06"

// options are the values of the flags.
type options struct {
	// Exactly one of these actions is asked for.
	input, sequence string
	list, add       bool
	remove          string

	enzymeOptions
	seed uint64

	format     rows.Format
	pKa        peptide.PKaSet
	mass       string
	output     string
	randomName bool

	// newEnzyme is what -a adds without asking.
	newEnzyme enzyme.Definition

	quiet, nonInteractive, version bool
	verbosity, processes           int
	fleet                          fleetflags.Flags

	// digested has the counts of the digest, once it has run.
	digested digest.Summary
}

// RPG returns the command rpg. It parses its own flags, as Python's argparse does, and only then applies the configuration.
func RPG(term *terminal.Terminal) *cobra.Command {
	f := &options{enzymeOptions: enzymeOptions{mode: "sequential"}, format: rows.FASTA, pKa: peptide.IPC2, mass: "avg"}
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
			if err := parseArgparse(cmd.Flags(), args, isFlagOfRPG); err != nil {
				return err
			}
			return cmd.Root().PersistentPreRunE(cmd, args)
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("help") {
				return cmd.Help()
			}
			return f.run(cmd.Context(), cmd.Flags(), term)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.input, "inputdata", "i", "", "digest a FASTA or FASTQ `FILE`, compressed or not")
	flags.StringVarP(&f.sequence, "sequence", "s", "", "digest one `SEQUENCE`")
	flags.StringArrayVarP(&f.enzymes, "enzymes", "e", nil, "`ENZYMES` by id or name, such as -e 2 Trypsin; asked for if absent")
	flagvalue.AddChoice(cmd, &f.mode, "digest", "d", "digestion mode", "s", "sequential", "c", "concurrent")
	flags.StringArrayVarP(&f.miscleavage, "miscleavage", "m", nil, "`PERCENTAGES` of random miscleavage, one for each enzyme")
	flags.StringArrayVarP(&f.theoretical, "theoretical", "t", nil,
		"all peptides with up to these `NUMBERS` of miscleavages, one for each enzyme")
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
	flags.StringVarP(&f.newEnzyme.Name, "enzname", "y", "", "the new enzyme's `NAME`")
	flags.StringArrayVarP(&f.newEnzyme.Rules, "cleave", "x", nil, "the new enzyme's `RULES`")
	flags.StringArrayVarP(&f.newEnzyme.Exceptions, "exception", "z", nil, "the new enzyme's `EXCEPTIONS`")
	flags.StringVarP(&f.remove, "delenzyme", "b", "", "delete an `ENZYME` of your own")
	flags.BoolVar(&f.version, "version", false, "print the version of RPG that this matches")
	// Settings meant for pepfleet's own commands must not change what an RPG script does.
	flags.VisitAll(config.CommandLineOnly)
	flags.Uint64Var(&f.seed, "seed", 0, "use the random seed `N` for -m (default: a new one each time)")
	f.fleet.Add(cmd, term)
	return cmd
}

// isFlagOfRPG is false for the flags that pepfleet adds. They must not make a shortened name ambiguous that RPG accepts.
func isFlagOfRPG(flag *pflag.Flag) bool { return !config.IsConfigurable(flag) && flag.Name != "config" }

func (f *options) run(ctx context.Context, flags *pflag.FlagSet, term *terminal.Terminal) (err error) {
	if f.version {
		_, err := fmt.Println(rpgVersion)
		return err
	}
	if err := f.check(flags); err != nil {
		return usage.Wrap(err)
	}
	p := &prompter{ctx: ctx, in: bufio.NewScanner(os.Stdin), out: os.Stdout, term: term}
	switch {
	case f.list:
		err = listEnzymes(os.Stdout)
	case f.add && f.nonInteractive:
		err = addEnzyme(f.newEnzyme, p.warn)
	case f.add:
		err = askForNewEnzymes(p)
	case flags.Changed("delenzyme"):
		err = editUserFile(func(file *rpg.UserFile) error { return file.Delete(f.remove) })
		if errors.Is(err, rpg.ErrNoEnzyme) {
			err = fmt.Errorf("%w; -l lists them", err)
		}
	default:
		err = f.digest(ctx, flags, p)
	}
	if err == nil || errors.Is(err, errQuit) {
		return nil
	}
	if _, ok := errors.AsType[rpgError](err); ok {
		return err
	}
	return rpgError{otherError, err}
}

// check refuses flags that do not go together, in the words of argparse.
func (f *options) check(flags *pflag.FlagSet) error {
	actions := []string{"addenzyme", "delenzyme", "inputdata", "list", "sequence"}
	exclusive := [][]string{actions, {"miscleavage", "theoretical"}, {"outputfile", "randomname"}, {"quiet", "verbose"}}
	for _, group := range exclusive {
		given := slices.DeleteFunc(slices.Clone(group), func(name string) bool { return !flags.Changed(name) })
		if len(given) > 1 {
			first, second := flags.Lookup(given[0]), flags.Lookup(given[1])
			return fmt.Errorf("argument %s: not allowed with argument %s", optionName(second), optionName(first))
		}
	}
	switch {
	case !slices.ContainsFunc(actions, flags.Changed):
		return errors.New("one of the arguments -a/--addenzyme -b/--delenzyme -i/--inputdata -l/--list -s/--sequence is required")
	case flags.Changed("processes") && f.processes < 1:
		return errors.New("argument -c/--processes should be greater than 0")
	case f.add && f.nonInteractive && f.newEnzyme.Name == "":
		return errors.New("argument -y/--enzname is mandatory")
	case f.add && f.nonInteractive && len(f.newEnzyme.Rules) == 0:
		return errors.New("argument -x/--cleave is mandatory")
	}
	return f.fleet.Check()
}
