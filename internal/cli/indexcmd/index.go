// Package indexcmd has the commands that build, describe and search a peptide index.
package indexcmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// Index returns the command index, with those below it.
func Index(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "index",
		Short: "Build and search an index of the distinct peptides of any proteome",
		Long: `An index has each distinct peptide of a digest once, with its mass and its
proteins. It is a folder of Parquet files in order of mass, which DuckDB, pandas
and R read as it is. transfer --fasta and digest --index take one too.`,
		Example: `  pepfleet index build proteome.fasta.gz -m 2 --min-length 7 --max-length 50 -o peptides
  pepfleet index find peptides LVNELTEFAK
  pepfleet index find peptides --mass 1162.6234 --ppm 5
  pepfleet index export peptides --unique -o unique.fasta`,
		Args: cobra.NoArgs,
		RunE: usage.ShowHelp,
	}
	cmd.AddCommand(buildCommand(term, plugins, enzymes), infoCommand(), findCommand(term), exportCommand(term, plugins))
	return cmd
}

// openWholeIndex refuses an index with a file that is missing or cut short.
func openWholeIndex(ctx context.Context, location string) (*pepindex.Reader, error) {
	summary.NoteInputs(ctx, location)
	index, err := proteome.OpenOwnIndex(ctx, location)
	if err != nil {
		return nil, err
	}
	if err := index.CheckParts(); err != nil {
		index.Close()
		return nil, err
	}
	return index, nil
}
