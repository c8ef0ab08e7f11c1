package rows

import (
	"bytes"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// appendText appends UTF-8 text from a user so that it stays one field of text.
func (f Format) appendText(dst, text []byte) []byte {
	switch f {
	case JSONL:
		return appendJSON(dst, text)
	case CSV:
		return table.AppendCSV(dst, text)
	case TSV:
		// Only a leading quote is special to readers. Quoting no more, and having
		// no tab inside a field, keeps the file right for cut and awk too.
		if len(text) > 0 && text[0] == '"' {
			return table.AppendQuoted(dst, bytes.ReplaceAll(text, []byte("\t"), []byte(" ")))
		}
		if bytes.IndexByte(text, '\t') >= 0 {
			text = bytes.ReplaceAll(text, []byte("\t"), []byte(" "))
		}
	case FASTA, Parquet:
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
