package rows

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// Format is a kind of file.
type Format string

// The formats.
const (
	TSV   Format = "tsv"
	CSV   Format = "csv"
	FASTA Format = "fasta"
	JSONL Format = "jsonl"
	// Parquet rows are row groups, for a parquet.Writer.
	Parquet Format = "parquet"
)

var formatsByExtension = map[string]Format{
	"csv":   CSV,
	"fasta": FASTA, "fa": FASTA, "faa": FASTA, "fas": FASTA,
	"jsonl": JSONL, "ndjson": JSONL,
	"parquet": Parquet, "pq": Parquet,
}

// FormatOf returns the format that a file extension stands for. The default is
// TSV, but not under a name that promises another format.
func FormatOf(extension string) (Format, error) {
	if slices.Contains([]string{"xlsx", "xls", "json", "zip", "bz2", "xz"}, extension) {
		const advice = "use .tsv, .csv, .fasta or .jsonl, with .gz or .zst if you like, or .parquet"
		return "", fmt.Errorf("pepfleet does not write .%s files; %s", extension, advice)
	}
	return cmp.Or(formatsByExtension[extension], TSV), nil
}

// Separator is what stands between the fields of a table.
func (f Format) Separator() string {
	if f == TSV {
		return "\t"
	}
	return ","
}

// AppendText appends UTF-8 text from a user so that it stays one field of text.
func (f Format) AppendText(dst, text []byte) []byte {
	switch f {
	case JSONL:
		return appendJSON(dst, text)
	case CSV:
		return table.AppendCSV(dst, text)
	case TSV:
		return table.AppendTSV(dst, text)
	}
	return append(dst, text...)
}

func appendJSON(dst, text []byte) []byte {
	dst = append(dst, '"')
	for _, c := range text {
		switch {
		case c == '"', c == '\\':
			dst = append(dst, '\\', c)
		case c < ' ':
			dst = fmt.Appendf(dst, `\u%04x`, c)
		default:
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}
