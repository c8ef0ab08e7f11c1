package indexcmd

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// tableFlags say which rows of an index find and export write, and how.
type tableFlags struct {
	files.TableFlags
	unique bool

	// These are set by a command that has --score and --filter.
	host    *plugin.Host
	scoring scoring.Settings
	scores  []column.Column
	// filtered counts the rows that the filters have left out of the last write.
	filtered int64
}

func (f *tableFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.unique, "unique", false, "keep only the peptides that the index has in exactly one protein")
	f.Add(cmd, "sequence,mass,proteins", column.IndexTable.Names, rows.TSV, rows.CSV, rows.FASTA, rows.JSONL)
	// In other commands these flags have other values, so a configuration must not set them for all.
	config.CommandLineOnly(flags.Lookup("columns"))
	config.CommandLineOnly(flags.Lookup("unique"))
}

// write writes the rows that search finds, unless --unique or a filter leaves them out, and counts them.
// inputs are the files that the output must not replace, and moreDefaults are default columns beyond the usual ones.
func (f *tableFlags) write(
	ctx context.Context, settings pepindex.Settings, inputs, moreDefaults []string, search func(pepindex.Found) error,
) (written int64, err error) {
	if err := f.ChooseFormat(); err != nil {
		return 0, err
	}
	if len(f.Columns) == 0 {
		f.Columns = append([]string{column.Sequence, column.Mass, column.Proteins}, moreDefaults...)
	} else if f.Format == rows.FASTA {
		return 0, usage.Errorf("FASTA has no columns to choose")
	}
	columns, err := column.IndexTable.Parse(f.Columns, f.scores...)
	if err != nil {
		return 0, usage.Wrap(err)
	}
	err = files.WriteCompressed(f.File, inputs, func(out io.Writer) error {
		table := rows.NewTable(out, column.IndexTable, f.Format, column.WithScores(columns, f.scores))
		scored, err := scoring.NewTable(f.host, f.scoring, column.IndexTable, table.Write)
		if err != nil {
			return err
		}
		var row column.Row
		scale := settings.NewScale()
		peptidoform := func() []byte { return scale.ProForma(row.Chain) }
		err = search(func(entry *pepindex.Row, query *pepindex.Query) error {
			if f.unique && !entry.Unique() {
				return nil
			}
			row.SetEntry(entry, query)
			return scored.Add(ctx, &row, 0, peptidoform)
		})
		if err != nil {
			return err
		}
		if err := scored.Flush(ctx); err != nil {
			return err
		}
		written = table.Rows
		f.filtered = scored.Dropped
		return table.Finish()
	})
	return written, err
}
