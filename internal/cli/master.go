package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/transferflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/pipeline/master"
	"github.com/pepfleet/pepfleet/internal/report"
)

func (a *app) masterCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "master",
		Short: "Join the identifications of several runs, to transfer from all at once",
		Long: `A master has every peptide that any of several runs identified, on one scale of
retention time. Give it to transfer as --ident. Each run adds its own errors, so
estimate first which runs are worth joining.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(a.masterEstimateCommand(), a.masterBuildCommand(), a.masterExportCommand())
	return cmd
}

// masterSources are the flags that say how the runs of a master are read.
type masterSources struct {
	master.Sources
	catalog recipeflags.Catalog
}

func newMasterSources() masterSources {
	reading := settings.Defaults()
	reading.Ident.Unit = dialect.AutoUnit
	return masterSources{Sources: master.Sources{Reading: reading}}
}

func (s *masterSources) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	transferflags.Add(cmd, &s.Reading, "ident-columns", "ident-time-unit")
	s.catalog.Add(flags, transferflags.FixedModHelp)
	transferflags.Add(cmd, &s.Reading, "fdr", "fdr-method")
}

func (a *app) loadMasterSources(ctx context.Context, s *masterSources) (*master.Loaded, error) {
	if _, _, err := s.catalog.Load(); err != nil {
		return nil, err
	}
	s.Reading.Mods = s.catalog.Mods
	loaded, err := s.Load(ctx)
	if err != nil {
		return nil, err
	}
	for _, note := range loaded.Notes {
		a.term.Notef("note: %s", note)
	}
	for _, warning := range loaded.Warnings {
		a.term.Warn(warning)
	}
	return loaded, nil
}

// masterSeparator is a comma for a name that ends in .csv, and otherwise a tab.
func masterSeparator(name string) (rune, error) {
	extension, _ := output.SplitName(name)
	if !files.SuitsTSVOrCSV(extension) {
		return 0, usage.Errorf("cannot write %s: master writes tsv and csv", name)
	}
	return rune(cmp.Or(files.Separator(extension), '\t')), nil
}

func (a *app) masterExportCommand() *cobra.Command {
	var dir string
	names := []string{master.FirstName, master.SecondName, master.LibraryName}
	cmd := &cobra.Command{
		Use:   "export MASTER -o DIR",
		Short: "Write " + strings.Join(names, ", ") + ", with synapter's columns",
		Args:  cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if dir == "" {
				return usage.Errorf("master export needs -o DIR")
			}
			if err := files.CheckFolder(dir, names, args); err != nil {
				return err
			}
			m, err := master.Export(args[0], dir)
			if err == nil {
				a.term.Notef("%s and %s, written to %s", report.Counted(len(m.Tables[0].Peptides), "peptide"), report.Counted(len(m.Library), "fragment"), dir)
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "`DIR` for the tables")
	return cmd
}
