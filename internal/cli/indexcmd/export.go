package indexcmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/scoreflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/summary"
)

func exportCommand(term *terminal.Terminal, plugins *pluginflags.Flags) *cobra.Command {
	var f tableFlags
	var scores scoreflags.Flags
	cmd := &cobra.Command{
		Use:   "export DIR",
		Short: "Write an index as a table, or as a FASTA file of peptides",
		Example: `  pepfleet index export peptides -o peptides.tsv.gz
  pepfleet index export peptides --unique -o unique.fasta`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if f.scoring, f.scores, err = scores.Resolve(cmd.Context(), column.IndexTable); err != nil {
				return err
			}
			f.host = plugins.Host
			return export(cmd.Context(), term, &f, args[0])
		},
	}
	f.add(cmd)
	scores.AddForCommandLine(cmd.Flags(), plugins)
	plugins.Add(cmd.Flags())
	return cmd
}

func export(ctx context.Context, term *terminal.Terminal, f *tableFlags, location string) error {
	index, err := openWholeIndex(ctx, location)
	if err != nil {
		return err
	}
	defer index.Close()
	var moreDefaults []string
	if index.Settings.ILEqual {
		moreDefaults = []string{"spellings"}
	}
	var noQuery pepindex.Query
	written, err := f.write(ctx, index.Settings, index.Files(), moreDefaults, func(found pepindex.Found) error {
		return index.Scan(ctx, pepindex.Everything(), func(row *pepindex.Row) error { return found(row, &noQuery) })
	})
	if err == nil {
		note := report.Counted(written, "row") + " from the index " + location + terminal.WrittenTo(f.File)
		term.Report(note, summary.Counts{"rows": written, "filtered": f.filtered})
	}
	if err == nil && f.filtered > 0 {
		term.Notef("  skipped: %s by --filter", report.Counted(f.filtered, "row"))
	}
	return err
}
