// Package mastercmd has the command "master", which joins the identifications of several runs.
package mastercmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/advice"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/pipeline/master"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Master returns the command "master".
func Master(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "master",
		Short: "Join the identifications of several runs, to transfer from all at once",
		Long: `A master has every peptide that any of several runs identified, on one scale of
retention time. Give it to transfer as --ident. Each run adds its own errors, so
estimate first which runs are worth joining.`,
		Args: cobra.NoArgs,
		RunE: usage.ShowHelp,
	}
	cmd.AddCommand(estimateCommand(term, plugins, enzymes), buildCommand(term), exportCommand(term))
	return cmd
}

// sourceFlags say how the runs of a master are read.
type sourceFlags struct {
	master.Sources
	catalog recipeflags.Catalog
	// values set the fields of Reading, by key.
	values map[string]textvalue.Value
}

func newSourceFlags() *sourceFlags {
	f := &sourceFlags{Sources: master.Sources{Reading: settings.Defaults()}}
	f.Reading.Ident.Unit = dialect.AutoUnit
	f.values = f.Reading.Values()
	return f
}

func (f *sourceFlags) add(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	transferflags.Add(cmd, f.values, "ident-columns", "ident-time-unit")
	f.catalog.Add(cmd.Flags(), transferflags.FixedModHelp)
	transferflags.Add(cmd, f.values, "fdr", "fdr-method")
}

// load reads the runs, and tells the user what was assumed or dropped.
func (f *sourceFlags) load(ctx context.Context, term *terminal.Terminal) (*master.Loaded, error) {
	if _, _, err := f.catalog.Load(); err != nil {
		return nil, err
	}
	f.Reading.Mods = f.catalog.Mods
	summary.NoteInputs(ctx, slices.Concat(f.Files, f.Fragments)...)
	loaded, err := master.Load(ctx, f.Sources)
	if err != nil {
		return nil, withFlagAdvice(err)
	}
	for _, note := range loaded.Notes {
		term.Notef("note: %s", note)
	}
	term.WarnAll(loaded.Warnings)
	return loaded, nil
}

var inputAdvice = advice.Table{
	master.ErrFragmentFile: "only master build takes it, after --fragments",
	master.ErrNoneUnique:   "check that it is the database that was searched, and --enzyme the one used",
}

// withFlagAdvice names the flags that can mend an error of the pipeline.
func withFlagAdvice(err error) error {
	if unjoined, ok := errors.AsType[*master.UnjoinedError](err); ok {
		return fmt.Errorf("%w; check that they are of similar samples, or loosen --fdr or --max-delta-rt:\n  %s",
			err, strings.Join(unjoined.Reasons, "\n  "))
	}
	if errors.Is(err, master.ErrNoFragment) {
		return fmt.Errorf("the --fragments files have %w; are they of the same runs?", err)
	}
	return inputAdvice.AddTo(err)
}

// writeTable has write fill a table. Its separator is a comma if the name ends in .csv, and otherwise a tab.
func writeTable(name string, inputs []string, write func(out io.Writer, separator rune) error) error {
	extension, _ := output.SplitName(name)
	separator, ok := files.Separator(extension)
	if !ok {
		return usage.Errorf("cannot write %s: master writes tsv and csv", name)
	}
	return files.WriteDurably(name, inputs, func(out io.Writer) error { return write(out, rune(cmp.Or(separator, '\t'))) })
}
