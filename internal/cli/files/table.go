package files

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
)

// TableFlags are the -o, -f and --columns of a command that writes one table.
type TableFlags struct {
	File    string
	Format  rows.Format
	Columns []string

	// formats are those that the command writes.
	formats []rows.Format
}

// Add gives a command the flags. columns lists all that the shell may offer.
func (f *TableFlags) Add(cmd *cobra.Command, defaultColumns string, columns func() []string, formats ...rows.Format) {
	f.formats = formats
	cmd.Flags().StringVarP(&f.File, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	flagvalue.AddChoice(cmd, &f.Format, "format", "f", "output format, if not that of -o's extension or tsv", formats...)
	cmd.Flags().StringSliceVar(&f.Columns, "columns", nil, "write this `LIST` of columns (default "+defaultColumns+")")
	flagvalue.Complete(cmd, "columns", columns)
}

// ChooseFormat takes the format from the name of the file, unless -f has given it.
func (f *TableFlags) ChooseFormat() error {
	if f.Format != "" {
		return nil
	}
	extension, _ := output.SplitName(f.File)
	if format, err := rows.FormatOf(extension); err == nil && slices.Contains(f.formats, format) {
		f.Format = format
		return nil
	}
	var known []string
	for _, format := range f.formats {
		known = append(known, "."+string(format))
	}
	return usage.Errorf("cannot write %s: this command does not write .%s files; choose from %s",
		f.File, extension, strings.Join(known, ", "))
}

// separators has the extensions that ask for a separator.
var separators = map[string]byte{"tsv": '\t', "csv": ','}

// Separator returns the one that an extension asks for, or 0 if it asks for none.
// ok is false for an extension that promises another format than TSV or CSV.
func Separator(extension string) (separator byte, ok bool) {
	format, err := rows.FormatOf(extension)
	return separators[extension], err == nil && (format == rows.TSV || format == rows.CSV)
}

// CheckTSV is for a command that writes only TSV. It refuses a name whose extension promises another format.
func CheckTSV(command, name string) error {
	extension, _ := output.SplitName(name)
	if separator, ok := Separator(extension); !ok || separator == ',' {
		return usage.Errorf("cannot write %s: %s writes tsv", name, command)
	}
	return nil
}
