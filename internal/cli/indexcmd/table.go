package indexcmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/rows"
)

// tableFlags say which rows of an index find and export write, and how.
type tableFlags struct {
	files.TableFlags
	unique bool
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

// write writes the rows that search finds, unless --unique leaves them out, and counts them.
// inputs are the files that the output must not replace, and moreDefaults are default columns beyond the usual ones.
func (f *tableFlags) write(inputs, moreDefaults []string, search func(pepindex.Found) error) (written int64, err error) {
	if err := f.ChooseFormat(); err != nil {
		return 0, err
	}
	if len(f.Columns) == 0 {
		f.Columns = append([]string{column.Sequence, column.Mass, column.Proteins}, moreDefaults...)
	} else if f.Format == rows.FASTA {
		return 0, usage.Errorf("FASTA has no columns to choose")
	}
	columns, err := column.IndexTable.Parse(f.Columns)
	if err != nil {
		return 0, usage.Wrap(err)
	}
	err = files.WriteCompressed(f.File, inputs, func(out io.Writer) error {
		table := rows.NewTable(out, column.IndexTable, f.Format, columns)
		var row column.Row
		err := search(func(entry *pepindex.Row, query *pepindex.Query) error {
			if f.unique && !entry.Unique() {
				return nil
			}
			row.SetEntry(entry, query)
			return table.Write(&row)
		})
		if err != nil {
			return err
		}
		written = table.Rows
		return table.Finish()
	})
	return written, err
}
