package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func parquetOf[T any](tb testing.TB, rows []T, options ...parquet.WriterOption) string {
	tb.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, options...); err != nil {
		tb.Fatal(err)
	}
	return file.String()
}

// workbookOf has a sheet for each XML of rows. The first is hidden.
func workbookOf(tb testing.TB, sheets ...string) string {
	tb.Helper()
	var links, list string
	parts := map[string]string{
		"xl/sharedStrings.xml": `<sst><si><t>peptide.seq</t></si><si><r><t>ma</t></r><r><t>ss</t></r><rPh><t>x</t></rPh></si></sst>`,
	}
	for i, rows := range sheets {
		links += fmt.Sprintf(`<Relationship Id="r%d" Type="a/worksheet" Target="worksheets/s%d.xml"/>`, i, i)
		list += fmt.Sprintf(`<sheet r:id="r%d" state="%s"/>`, i, []string{"hidden", "visible"}[min(i, 1)])
		parts[fmt.Sprintf("xl/worksheets/s%d.xml", i)] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
	}
	parts[usualMainPart] = `<workbook xmlns:r="r"><sheets>` + list + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = `<Relationships><Relationship Type="a/sharedStrings" Target="/xl/sharedStrings.xml"/>` +
		links + "</Relationships>"
	return archiveOf(tb, parts)
}

func archiveOf(tb testing.TB, parts map[string]string) string {
	tb.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range parts {
		w, _ := archive.Create(name)
		_, _ = io.WriteString(w, content) // Close repeats the error
	}
	if err := archive.Close(); err != nil {
		tb.Fatal(err)
	}
	return file.String()
}

const sheetHeader = `<row r="3"><c r="B3" t="s"><v>0</v></c><c t="s"><v>1</v></c><c r="E3" t="inlineStr"><is><t>drift</t></is></c></row>`

func TestWorkbook(t *testing.T) {
	file := workbookOf(t, sheetHeader, `<row><c s="1"/></row>`, `<row><c t="str"><v>A title</v></c></row>`+sheetHeader+
		`<row><c r="B4" t="str"><v>é	"</v></c><c><f>1+1</f><v>1234.5000000000000001</v></c>`+
		`<c r="E4"><v>1.234</v></c><c r="H4" t="b"><v>1</v></c></row>`+
		`<row r="9"><c r="B9" t="b"><v>0</v></c><c><v>-2E-1</v></c></row>`, sheetHeader)
	if got, err := read(file); err != nil || !slices.Equal(got, []string{"é\t\" 1234.5 1.234", "FALSE -0.2 NaN"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWorkbookInAnotherPlaceWithEscapes(t *testing.T) {
	parts := map[string]string{
		"_rels/.rels":            `<Relationships><Relationship Type="a/officeDocument" Target="/b/book2.xml"/></Relationships>`,
		"b/book2.xml":            `<workbook xmlns:r="r"><sheets><sheet r:id="s"/></sheets></workbook>`,
		"b/_rels/book2.xml.rels": `<Relationships><Relationship Id="s" Type="a/worksheet" Target="../s.xml"/></Relationships>`,
		"s.xml": `<worksheet><row><c t="str"><v>peptide.seq</v></c><c t="str"><v>m_x0061_ss</v></c></row>` +
			`<row><c t="inlineStr"><is><t>A_x005F_x0041__xD83D__xDE00__x000D_</t></is></c><c><v>2</v></c></row></worksheet>`,
	}
	if got, err := read(archiveOf(t, parts)); err != nil || !slices.Equal(got, []string{"A_x0041_😀 2 NaN"}) {
		t.Errorf("got %q, %v", got, err)
	}
	parts["b/book2.xml"] = "<document/>"
	if _, err := read(archiveOf(t, parts)); !errors.Is(err, errNoWorkbook) {
		t.Errorf("a text document gives %v", err)
	}
}

type ion struct {
	Sequence string   `parquet:"peptide.seq,dict"`
	Unused   float64  `parquet:"unused"`
	Mass     float32  `parquet:"mass"`
	Drift    *float64 `parquet:"drift"`
}

func TestParquetAcrossPagesAndRowGroups(t *testing.T) {
	var ions []ion
	var want []string
	for i := range 3 * sampleLines {
		row, drift := ion{Sequence: fmt.Sprint("P", i%7), Mass: float32(i) / 10}, "NaN"
		if i%3 == 0 {
			row.Drift, drift = new(float64(i)), fmt.Sprint(i)
		}
		ions, want = append(ions, row), append(want, fmt.Sprint(row.Sequence, " ", float64(i)/10, " ", drift))
	}
	file := parquetOf(t, ions, parquet.MaxRowsPerRowGroup(700), parquet.PageBufferSize(1500), parquet.Compression(&parquet.Snappy))
	if got, err := read(file); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d rows, %v", len(got), err)
	}
}

func TestParquetTypesBecomeText(t *testing.T) {
	type typed struct {
		Text  string   `parquet:"text"`
		Flag  bool     `parquet:"flag"`
		Count uint32   `parquet:"count"`
		Small float64  `parquet:"small"`
		Price int64    `parquet:"price,decimal(2:10)"`
		Wide  [2]byte  `parquet:"wide,decimal(1:4)"`
		Day   int32    `parquet:"day,date"`
		List  []string `parquet:"proteins,list"`
	}
	path := filepath.Join(t.TempDir(), "t.parquet")
	content := parquetOf(t, []typed{{"a\n\"b", true, 1 << 31, 1e-7, -150, [2]byte{0xff, 0xfe}, 31, []string{"A", "B"}}, {Small: 1e6}})
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	whole, err := NewWhole(file, path, []string{"proteins"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer whole.Close()
	var got []string
	for whole.Next() {
		_, fields := whole.Row()
		got = append(got, string(bytes.Join(fields, []byte("|"))))
	}
	want := []string{"a\n\"b|true|2147483648|1e-07|-1.50|-0.2|1970-02-01|A;B", "|false|0|1000000|0.00|0.0|1970-01-01|"}
	if whole.Err() != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, whole.Err())
	}
}

func TestBadBinaryTables(t *testing.T) {
	sound, cell := parquetOf(t, []ion{{Sequence: "A"}}), `<row><c r="B4" t="s"><v>0</v></c>`
	for want, file := range map[string]string{
		"t.csv: cannot read the Parquet file":     sound[:len(sound)-9],
		"t.csv:2: cannot read the Parquet file":   sound[:4] + strings.Repeat("\xff", 30) + sound[34:],
		"its footer makes no sense":               "PAR1\x00\x49\xfc\xff\xff\xff\xff\x07\x00\x08\x00\x00\x00PAR1",
		"is damaged or truncated":                 workbookOf(t, "", sheetHeader)[:200],
		"no visible sheet":                        workbookOf(t, sheetHeader, ""),
		"t.csv:4: the workbook is damaged":        workbookOf(t, "", sheetHeader+"<row><c></row>"),
		"row 3 follows row 3":                     workbookOf(t, "", sheetHeader+sheetHeader),
		"cell A4 of row 4 makes no sense":         workbookOf(t, "", sheetHeader+`<row><c r="A4" t="s"><v>2</v></c></row>`),
		`t.csv:4: column mass: "=1+1" is not a`:   workbookOf(t, "", sheetHeader+cell+`<c><f>1+1</f></c></row>`),
		"would unpack to 33 MB, over 200 times":   workbookOf(t, "", strings.Repeat(" ", 33<<20)),
		"t.csv:4: an XML element is over 4 MB":    workbookOf(t, "", sheetHeader+`<row><c t="str"><v>`+strings.Repeat("A", 5<<20)),
		"nests too deeply":                        workbookOf(t, "", strings.Repeat("<a>", 200)),
		"t.csv:2: the row has over 100000 fields": "peptide.seq,mass\n" + strings.Repeat("1,", 200_000),
		"old or password-protected":               "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
	} {
		if _, err := read(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzBinaryTables(f *testing.F) {
	f.Add(parquetOf(f, []ion{{Sequence: "A", Drift: new(1.5)}}))
	type deltas struct {
		Sequence string `parquet:"peptide.seq,delta"`
		Mass     int32  `parquet:"mass,delta"`
	}
	f.Add(parquetOf(f, []deltas{{"AA", 1}, {"AK", 2}}, parquet.DataPageVersion(1)))
	f.Add(workbookOf(f, "", sheetHeader))
	f.Fuzz(func(t *testing.T, file string) {
		if _, err := read(file); err != nil && !strings.HasPrefix(err.Error(), "t.csv") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
