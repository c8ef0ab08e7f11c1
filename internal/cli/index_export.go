package cli

import (
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/report"
)

// indexTableFlags say which rows of an index are written, and how.
type indexTableFlags struct {
	files.TableFlags
	unique bool
}

func (f *indexTableFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.unique, "unique", false, uniqueUsage)
	f.TableFlags.Add(cmd, "sequence,mass,proteins", pepindex.ColumnNames, rows.TSV, rows.CSV, rows.FASTA, rows.JSONL)
	// Elsewhere these have other values, so they are not for a configuration to share.
	config.CommandLineOnly(flags.Lookup("columns"))
	config.CommandLineOnly(flags.Lookup("unique"))
}

// rowTaker writes a row, unless the flags leave it out.
type rowTaker func(*pepindex.Row, *pepindex.Query) error

// write returns the number of rows. more are default columns beyond the usual ones.
func (f *indexTableFlags) write(inputs, more []string, produce func(rowTaker) error) (written int64, err error) {
	if err := f.ChooseFormat(); err != nil {
		return 0, err
	}
	if len(f.Columns) == 0 {
		f.Columns = append([]string{"sequence", "mass", "proteins"}, more...)
	} else if f.Format == rows.FASTA {
		return 0, usage.Errorf("FASTA has no columns to choose")
	}
	table, err := pepindex.NewTable(f.Format, f.Columns)
	if err != nil {
		return 0, usage.Wrap(err)
	}
	out, err := files.CreateCompressed(f.File, inputs)
	if err != nil {
		return 0, err
	}
	defer out.Discard()
	err = produce(func(row *pepindex.Row, q *pepindex.Query) error {
		if f.unique && !row.Unique() {
			return nil
		}
		return table.Write(out, row, q)
	})
	if err == nil {
		err = table.Flush(out)
	}
	if err != nil {
		return 0, err
	}
	return table.Rows, out.Commit()
}

// filesOf lists those that no output may replace.
func filesOf(x *pepindex.Reader, location string) []string {
	files := []string{filepath.Join(location, pepindex.ManifestName)}
	for _, part := range x.Parts {
		files = append(files, filepath.Join(location, part.Name))
	}
	return files
}

func (a *app) indexExportCommand() *cobra.Command {
	var f indexTableFlags
	cmd := &cobra.Command{
		Use:   "export DIR",
		Short: "Write an index as a table, or as a FASTA file of peptides",
		Example: `  pepfleet index export peptides -o peptides.tsv.gz
  pepfleet index export peptides --unique -o unique.fasta`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.exportIndex(cmd.Context(), &f, args[0]) },
	}
	f.add(cmd)
	return cmd
}

func (a *app) exportIndex(ctx context.Context, f *indexTableFlags, location string) error {
	x, err := openWholeIndex(ctx, location)
	if err != nil {
		return err
	}
	defer x.Close()
	var more []string
	if x.Settings.ILEqual {
		more = append(more, "spellings")
	}
	written, err := f.write(filesOf(x, location), more, func(take rowTaker) error {
		var none pepindex.Query
		return x.Scan(ctx, pepindex.Everything(), func(row *pepindex.Row) error { return take(row, &none) })
	})
	if err == nil {
		a.term.Notef("%s from the index %s%s", report.Counted(written, "row"), location, terminal.WrittenTo(f.File))
	}
	return err
}
