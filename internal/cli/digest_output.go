package cli

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/fleet/storage"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job/digest"
)

// rowFlags say where a digest's rows go, and in what shape.
type rowFlags struct {
	file, parts string
	format      rows.Format
	compression output.Compression
	columns     []string
}

func (f *rowFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.file, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	flags.StringVar(&f.parts, "parts", "", "have the workers write part files to `DIR` or s3://BUCKET/PREFIX; the same command resumes")
	addChoice(cmd, &f.format, "format", "f", "output format, if not that of -o's extension or tsv", rows.TSV, rows.CSV, rows.FASTA, rows.JSONL, rows.Parquet)
	addChoice(cmd, &f.compression, "compress", "", "compression, if not that of -o's extension", output.Gzip, output.Zstd).
		aliases = map[string]output.Compression{"gzip": output.Gzip, "zstd": output.Zstd}
	flags.StringSliceVar(&f.columns, "columns", nil, "`LIST` of columns (default protein,start,end,missed,sequence,mass)")
	complete(cmd, "columns", rows.ColumnNames)
}

// named reports that the rows do not go to standard output.
func (f *rowFlags) named() bool { return f.file != "" && f.file != "-" || f.parts != "" }

// settle sets the layout and compression of a spec that is otherwise complete.
func (f *rowFlags) settle(spec *digest.Spec, scores []string) (err error) {
	extension, byName := output.SplitName(f.file)
	if f.format == "" {
		if f.format, err = rows.FormatOf(extension); err != nil {
			return usagef("cannot write %s: %w", f.file, err)
		}
	}
	isParquet := f.format == rows.Parquet && !spec.CountOnly
	switch {
	case f.parts != "" && (f.file != "" || spec.CountOnly):
		return usagef("--parts goes with neither -o nor --count")
	case f.parts == "-":
		return usagef("--parts needs a folder; without it, rows go to standard output")
	case storage.IsS3(f.file):
		return usagef("-o writes a local file; for S3, use --parts")
	case isParquet && byName != output.Plain:
		return usagef("cannot write %s: Parquet is compressed inside; end the name in .parquet, and add --compress %s", f.file, byName)
	case !isParquet && f.parts == "" && f.named() && f.compression != output.Plain && f.compression != byName:
		return usagef("with --compress %s, the name of %s must end in .%[1]s", f.compression, f.file)
	case (isParquet || f.compression != output.Plain) && !f.named() && isTerminal(os.Stdout):
		return usagef("this output is not text; add -o FILE, or redirect it")
	}
	if spec.Layout, err = rows.NewLayout(f.format, f.columns, len(spec.Mixes) > 1, scores...); err != nil {
		return usageError{err}
	}
	if len(f.columns) == 0 && spec.Modified() {
		spec.Layout.ShowForms()
	}
	if isParquet {
		spec.Layout.Pages = f.compression
	} else {
		spec.Compression = cmp.Or(byName, f.compression)
	}
	return nil
}
