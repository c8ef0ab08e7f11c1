// Package cli is pepfleet's command line. This package has the root command.
// Below it, each package whose name ends in "cmd" is a family of commands, and the others hold what the families share.
package cli

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/digestcmd"
	"github.com/pepfleet/pepfleet/internal/cli/featurescmd"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetcmd"
	"github.com/pepfleet/pepfleet/internal/cli/gcpace"
	"github.com/pepfleet/pepfleet/internal/cli/help"
	"github.com/pepfleet/pepfleet/internal/cli/indexcmd"
	"github.com/pepfleet/pepfleet/internal/cli/mastercmd"
	"github.com/pepfleet/pepfleet/internal/cli/outcome"
	"github.com/pepfleet/pepfleet/internal/cli/plugincmd"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/quantcmd"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/rpgcmd"
	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/transfercmd"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// Main runs a command line, whose first word is the program's name, and returns the exit code.
// source has the checkout's folder sdk.
func Main(args []string, source fs.FS) int {
	pacer := new(gcpace.Pacer)
	pacer.Start()
	term := terminal.New(os.Stderr)
	configFile := new(config.File)
	plugins := pluginflags.New(term.Warn)
	plugins.OnUse = term.Summary.UsePlugin
	summaryFile := &outcome.File{Words: commandWords(args)}
	root := rootCommand(term, configFile, summaryFile, plugins, pacer, source)
	root.SetArgs(commandWords(args))
	return signals.Run(func(ctx context.Context) int {
		defer term.Close()
		defer startProfile(term.Warn)()
		ctx = summary.WithInputs(ctx, &term.Summary.Inputs)
		cmd, err := root.ExecuteContextC(plugin.WithWarnings(ctx, term.Warn))
		plugins.Close()
		// An error from before the configuration was applied is cobra's, about the command line.
		if !configFile.Applied {
			err = usage.Wrap(err)
		}
		err = signals.Cause(ctx, err)
		reportError(term, cmd, err)
		summaryErr := summaryFile.End(ctx, cmd, term, err)
		reportError(term, cmd, summaryErr)
		return outcome.ExitCode(cmp.Or(err, summaryErr))
	})
}

// commandWords drops the program's name, unless that is "rpg": a link of that name runs the command rpg.
func commandWords(args []string) []string {
	program := strings.TrimSuffix(strings.ToLower(filepath.Base(args[0])), ".exe")
	if program == "rpg" {
		return append([]string{"rpg"}, args[1:]...)
	}
	return args[1:]
}

func rootCommand(
	term *terminal.Terminal, configFile *config.File, summaryFile *outcome.File, plugins *pluginflags.Flags,
	pacer *gcpace.Pacer, source fs.FS,
) *cobra.Command {
	root := &cobra.Command{
		Use:   "pepfleet",
		Short: "Digest proteins and quantify LC-MS runs, on a laptop or on a fleet",
		Long: `pepfleet digests protein databases into peptides, and quantifies proteins in LC-MS
runs. A job runs on this machine with no set-up, or on a fleet of other machines.

A flag that is not given is taken from the environment (--min-length from
PEPFLEET_MIN_LENGTH), and then from the --config file.`,
		Example: `  pepfleet digest -s MKWVTFISLLLLFSSAYSRGVFRR
  pepfleet digest proteome.fasta.gz -m 2 --min-length 7 --max-length 50 -o peptides.tsv`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := configFile.Apply(cmd); err != nil {
				return err
			}
			return summaryFile.Begin(cmd, term)
		},
	}
	root.PersistentFlags().StringVar(&configFile.Path, "config", "", "read settings from a YAML, TOML or JSON `FILE`")
	root.PersistentFlags().BoolVarP(&term.Quiet, "quiet", "q", false, "show no progress and no summary")
	summaryFile.Add(root)
	enzymes := recipeflags.NewEnzymes(configFile, plugins, term.Warn)
	help.AddCommands(root, "Digest proteins",
		digestcmd.Digest(term, configFile, plugins, enzymes),
		digestcmd.Compare(term, plugins, enzymes),
		indexcmd.Index(term, plugins, enzymes),
		digestcmd.Enzymes(term, plugins, enzymes),
		digestcmd.Mass(term, configFile, plugins),
		digestcmd.Mods(),
		rpgcmd.RPG(term),
	)
	help.AddCommands(root, "Make lists for other programs and instruments",
		digestcmd.Precursors(term, configFile, plugins, enzymes),
		digestcmd.Assay(term, configFile, plugins, enzymes),
		digestcmd.Fasta(term, plugins, enzymes),
	)
	help.AddCommands(root, "Interpret results",
		digestcmd.Annotate(term, plugins, enzymes),
		digestcmd.Fingerprint(term, plugins, enzymes),
	)
	help.AddCommands(root, "Quantify LC-MS runs",
		quantcmd.Quantify(term, plugins, enzymes),
		featurescmd.Features(term),
		transfercmd.Transfer(term, plugins, enzymes),
		mastercmd.Master(term, plugins, enzymes),
		transfercmd.Requantify(term, plugins),
		transfercmd.Report(term, plugins),
		transfercmd.Plot(term, plugins),
	)
	help.AddCommands(root, "Share the work, and extend it",
		fleetcmd.Serve(term),
		fleetcmd.Worker(term, plugins, pacer),
		fleetcmd.Status(),
		fleetcmd.Jobs(term),
		fleetcmd.Monitor(term),
		plugincmd.Plugins(term, plugins, source),
	)
	help.Install(root)
	flagvalue.WarnOfRepeatedPaths(root, term.Warn)
	return root
}

// prefixedError is an error that does not begin with "pepfleet: ", as those of the command rpg.
type prefixedError interface {
	error
	Prefix() string
}

// reportError prints the error, if there is one to print.
func reportError(term *terminal.Terminal, cmd *cobra.Command, err error) {
	// A reader such as head has what it wanted, so there is nothing to tell.
	if err == nil || signals.IsClosedPipe(err) {
		return
	}
	prefix := "pepfleet: "
	if prefixed, ok := errors.AsType[prefixedError](err); ok {
		prefix = prefixed.Prefix()
	}
	term.Error(prefix, err)
	if usage.Is(err) {
		term.Printf("See '%s --help'.", cmd.CommandPath())
	}
}
