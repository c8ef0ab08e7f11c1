// Package cli is pepfleet's command line, with a file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// version is set by the linker in a release build.
var version = ""

// app is what the commands share.
type app struct {
	talk       *talk
	plugins    pluginHost
	observer   observer
	source     fs.FS
	garbage    atomic.Uint64
	configPath string
	// configEnzymes are those defined in the configuration file.
	configEnzymes []enzyme.Enzyme
	// started is set once the command line has been accepted.
	started bool
}

// Main runs the command line, whose first word is the program's name, and returns
// the exit code. source has the checkout's folder sdk.
func Main(args []string, source fs.FS) int {
	a := &app{talk: &talk{out: os.Stderr}, source: source}
	a.garbage.Store(usualGarbage)
	paceCollector(&a.garbage)
	a.plugins.warn = a.talk.warn
	root := a.rootCommand()
	if program := strings.ToLower(filepath.Base(args[0])); strings.TrimSuffix(program, ".exe") == "rpg" {
		root.SetArgs(append([]string{"rpg"}, args[1:]...))
	} else {
		root.SetArgs(args[1:])
	}
	return withSignals(func(ctx context.Context) int {
		cmd, err := root.ExecuteContextC(ctx)
		a.plugins.close()
		if err != nil && !a.started {
			err = usageError{err}
		}
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		defer a.observer.finish(err)
		return a.report(cmd, err)
	})
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "pepfleet",
		Short: "Digest proteins and transfer identifications, on a laptop or on a fleet",
		Long: `pepfleet digests protein databases into peptides, and transfers identifications
between LC-MS runs. Jobs run on this machine with no set-up, or on any number of
workers through a NATS broker.

A flag that is not given is taken from the environment (--min-length from
PEPFLEET_MIN_LENGTH), and then from the --config file.`,
		Example: `  pepfleet digest -s MKWVTFISLLLLFSSAYSRGVFRR
  pepfleet digest proteome.fasta.gz -m 2 --min-length 7 --max-length 50 -o peptides.tsv`,
		Version:           buildVersion(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return a.configure(cmd) },
	}
	root.PersistentFlags().StringVar(&a.configPath, "config", "", "read settings from a YAML, TOML or JSON `FILE`")
	root.PersistentFlags().BoolVarP(&a.talk.quiet, "quiet", "q", false, "show no progress and no summary")
	root.AddCommand(
		a.digestCommand(), a.indexCommand(), a.compareCommand(), a.massCommand(), a.annotateCommand(), a.enzymesCommand(), a.rpgCommand(),
		a.transferCommand(), a.masterCommand(), a.reportCommand(), a.plotCommand(),
		a.pluginsCommand(), a.serveCommand(), a.workerCommand(), a.statusCommand(), a.monitorCommand(),
	)
	a.observed(root)
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "0.1.0-dev"
}

// Exit codes. After a signal it is 128 plus its number, as in a shell.
const (
	exitFailure = 1
	exitUsage   = 2
)

// usageError is a command line that cannot work, whatever the input holds.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// report prints the error, if there is one to print, and returns the exit code.
func (a *app) report(cmd *cobra.Command, err error) int {
	if err == nil {
		return 0
	}
	if isClosedPipe(err) {
		return exitClosedPipe // the reader has what it wanted
	}
	if rpgErr, ok := errors.AsType[rpgError](err); ok {
		a.talk.say(slog.LevelError, rpgErr.kind+"Error: ", err.Error())
	} else {
		a.talk.say(slog.LevelError, "pepfleet: ", err.Error())
	}
	if stopped, ok := errors.AsType[signalError](err); ok {
		return stopped.exitCode()
	}
	if _, ok := errors.AsType[usageError](err); ok {
		a.talk.printf("See '%s --help'.", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}
