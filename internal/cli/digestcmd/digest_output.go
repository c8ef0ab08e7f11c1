package digestcmd

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job/digest"
)

// rowFlags say where a digest's rows go, and in what shape.
type rowFlags struct {
	files.TableFlags
	parts       string
	compression output.Compression
}

func (f *rowFlags) add(cmd *cobra.Command) {
	const defaultColumns = "protein,start,end,missed,sequence,mass"
	f.Add(cmd, defaultColumns, column.DigestTable.Names, rows.TSV, rows.CSV, rows.FASTA, rows.JSONL, rows.Parquet)
	cmd.Flags().StringVar(&f.parts, "parts", "",
		"have the workers write part files to `DIR` or s3://BUCKET/PREFIX; the same command resumes")
	flagvalue.AddChoice(cmd, &f.compression, "compress", "", "compression, if not that of -o's extension", output.Gzip, output.Zstd).
		Aliases = map[string]output.Compression{"gzip": output.Gzip, "zstd": output.Zstd}
}

// named reports that the rows do not go to standard output.
func (f *rowFlags) named() bool { return !files.IsStandardOutput(f.File) || f.parts != "" }

// applyTo sets the layout and compression of a spec that is otherwise complete.
func (f *rowFlags) applyTo(spec *digest.Spec, scores []column.Column) (err error) {
	if err := f.ChooseFormat(); err != nil {
		return err
	}
	_, byName := output.SplitName(f.File)
	isParquet := f.Format == rows.Parquet && !spec.CountOnly
	switch {
	case f.parts != "" && (f.File != "" || spec.CountOnly):
		return usage.Errorf("--parts goes with neither -o nor --count")
	case f.parts == "-":
		return usage.Errorf("--parts needs a folder; without it, rows go to standard output")
	case isParquet && byName != output.Plain:
		return usage.Errorf("cannot write %s: Parquet is compressed inside; end the name in .parquet, and add --compress %s",
			f.File, byName)
	case !isParquet && f.parts == "" && f.named() && f.compression != output.Plain && f.compression != byName:
		return usage.Errorf("with --compress %s, the name of %s must end in .%[1]s", f.compression, f.File)
	case (isParquet || f.compression != output.Plain) && !f.named() && terminal.Is(os.Stdout):
		return usage.Errorf("this output is not text; add -o FILE, or redirect it")
	}
	if spec.Layout, err = rows.NewLayout(f.Format, f.Columns, len(spec.Mixes) > 1, scores...); err != nil {
		return usage.Wrap(err)
	}
	if len(f.Columns) == 0 && spec.Modified() {
		spec.Layout.ShowForms()
	}
	if len(f.Columns) == 0 && spec.AsksForProbabilities() {
		spec.Layout.Columns = append(spec.Layout.Columns, column.Probability)
	}
	if len(f.Columns) == 0 && len(spec.Channels) > 0 {
		spec.Layout.Columns = append(spec.Layout.Columns, column.Channel)
	}
	if isParquet {
		spec.Layout.Pages = f.compression
	} else {
		spec.Compression = cmp.Or(byName, f.compression)
	}
	return nil
}
