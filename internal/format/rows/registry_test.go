package rows

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	parquetgo "github.com/parquet-go/parquet-go"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/parquet"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// plainValue prints the value of a column's definition with the standard library. A missing value is empty.
func plainValue(c column.Column, row *column.Row) string {
	if c.Text != nil {
		return string(c.Text(row))
	}
	if c.Float != nil {
		return strings.TrimSuffix(strconv.FormatFloat(c.Float(row), 'f', -1, 64), "NaN")
	}
	switch value, ok := c.Number(row); {
	case !ok:
		return ""
	case c.Type == column.Decimal:
		return strconv.FormatFloat(float64(value)/column.DecimalOne, 'f', c.Places, 64)
	case c.Type == column.Bool:
		return strconv.FormatBool(value != 0)
	default:
		return strconv.FormatInt(value, 10)
	}
}

// readers each return the values of the one row in a digest's output, as text, in the order of the layout.
var readers = map[Format]func(t *rapid.T, layout Layout, data string) []string{
	TSV: func(_ *rapid.T, _ Layout, data string) []string {
		return strings.Split(strings.TrimSuffix(data, "\n"), "\t")
	},
	CSV: func(t *rapid.T, _ Layout, data string) []string {
		values, err := csv.NewReader(strings.NewReader(data)).Read()
		if err != nil {
			t.Fatal(err)
		}
		return values
	},
	JSONL: func(t *rapid.T, layout Layout, data string) (values []string) {
		var object map[string]json.RawMessage
		if err := json.Unmarshal([]byte(data), &object); err != nil {
			t.Fatal(err, data)
		}
		for _, name := range layout.Columns {
			values = append(values, strings.Trim(strings.TrimPrefix(string(object[name]), "null"), `"`))
		}
		return values
	},
	Parquet: func(t *rapid.T, layout Layout, data string) (values []string) {
		var file bytes.Buffer
		w := parquet.NewWriter(&file, layout.Schema())
		if _, err := io.WriteString(w, data); errors.Join(err, w.Close()) != nil {
			t.Fatal("cannot write the file")
		}
		rows := make([]parquetgo.Row, 1)
		if n, err := parquetgo.NewReader(bytes.NewReader(file.Bytes())).ReadRows(rows); n != 1 {
			t.Fatal(err)
		}
		for _, value := range rows[0] {
			switch {
			case value.IsNull():
				values = append(values, "")
			case value.Kind() == parquetgo.Double:
				values = append(values, strconv.FormatFloat(value.Double(), 'f', -1, 64))
			default:
				values = append(values, value.String())
			}
		}
		return values
	},
}

func sameValue(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return a == b || errA == nil && errB == nil && math.Abs(x-y) < 1e-9
}

// This covers a new column without a change, and holds the Writer's shortcuts to the definitions.
func TestEveryFormatHasTheValuesOfTheDefinitions(t *testing.T) {
	testkit.Check(t, "60", func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(rapid.SampledFrom(column.DigestTable.Names()), 1, 10, rapid.ID).Draw(t, "columns")
		seq := []byte(testkit.Letters(t, "ACDEFGHIKLMNPQRSTVWYX", 1, 150))
		start := rapid.Int32Range(0, int32(len(seq))-1).Draw(t, "start")
		span := peptide.Span{Start: start, End: rapid.Int32Range(start+1, int32(len(seq))).Draw(t, "end"), Missed: start % 12}

		titration, _ := peptide.NewTitration(peptide.IPC2)
		row := &column.Row{
			Header: []byte("sp|P1|ONE a, b"), Enzyme: "trypsin", Chain: seq, Span: span, Form: &column.Form{},
			Masses: peptide.NewMasses(peptide.Monoisotopic), Titration: titration, Hydropathy: peptide.NewHydropathy(),
		}
		row.Masses.Load(seq)
		row.Titration.Load(seq)
		row.Hydropathy.Load(seq)

		for format, read := range readers {
			data := render(t, format, names, 1<<12, string(row.Header), string(seq), span)
			values := read(t, Layout{Format: format, Columns: names}, data)
			for i, name := range names {
				c, _ := column.DigestTable.Find(name)
				if want := plainValue(c, row); !sameValue(values[i], want) {
					t.Fatalf("%s in %s is %q, not %q", name, format, values[i], want)
				}
			}
		}
	})
}
