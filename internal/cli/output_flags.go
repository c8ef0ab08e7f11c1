package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
)

// outputFlags are the -o, -f and --columns of a command that writes one table.
type outputFlags struct {
	file    string
	format  rows.Format
	columns []string
	// formats are those that the command writes.
	formats []rows.Format
}

func (f *outputFlags) add(cmd *cobra.Command, defaultColumns string, columns func() []string, formats ...rows.Format) {
	f.formats = formats
	cmd.Flags().StringVarP(&f.file, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	addChoice(cmd, &f.format, "format", "f", "output format, if not that of -o's extension or tsv", formats...)
	cmd.Flags().StringSliceVar(&f.columns, "columns", nil, "`LIST` of columns (default "+defaultColumns+")")
	complete(cmd, "columns", columns)
}

// settleFormat takes it from the name of the file, unless -f has given it.
func (f *outputFlags) settleFormat() (err error) {
	if f.format != "" {
		return nil
	}
	extension, _ := output.SplitName(f.file)
	if f.format, err = rows.FormatOf(extension); err == nil && slices.Contains(f.formats, f.format) {
		return nil
	}
	var extensions []string
	for _, format := range f.formats {
		extensions = append(extensions, "."+string(format))
	}
	return usagef("cannot write %s: this command does not write .%s files; choose from %s", f.file, extension, strings.Join(extensions, ", "))
}
