package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func read(file string) (rows []string, err error) {
	columns := []Column{{Name: "peptide.seq"}, {Name: "mass", Numeric: true}, {Name: "drift", Numeric: true, Optional: true}}
	t, err := NewReader(strings.NewReader(file), "t.csv", columns)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	for t.Next() {
		peeked := string(t.Peek(1))
		rows = append(rows, fmt.Sprint(t.Text(0), " ", t.Required(1), t.Float(2)))
		if peeked != string(t.Bytes(1)) {
			t.Fail("Peek gave %q", peeked)
		}
	}
	return rows, t.Err()
}

func TestEveryWayToSaveTheSameTable(t *testing.T) {
	for name, file := range map[string]string{
		"plain":      "peptide.seq,mass,drift\né,1234.5,1.234\nB,-0.2,\n",
		"names":      " Drift ,other,MASS,Peptide_Seq\r\n1.234,x,1234.5, é\r\nNA,x,-2E-001,B",
		"semicolons": "peptide.seq;mass;drift\n\xe9;1234,5;1,234\nB;-0,2;#N/A\n",
		"thousands":  "peptide.seq\tmass\tdrift\né\t1,234.5\t1.234\nB\t\u22120.2\t\n",
		"German":     "peptide.seq;mass;drift\né;1.234,5;1,234\nB;-,2;\n",
		"French":     "peptide.seq;mass;drift\né;1\u202f234,5;1,234\nB;-0,2;\n",
		"quoted": "\"peptide.seq\",\"mass\",\"drift\",note\n" +
			"\"é\",\"1234,5\",\"1,234\",\"a \"\"b\"\",\n\nc\"\n\"B\", \"-0,2\",\"\",5\" end\n",
		"title and gaps":  "\uFEFFsep=,\nmass of \"peptides,,\n,,\npeptide.seq,mass,drift,,\n\né,1234.5,1.234,,\n,,,,\nB,-0.2,\n",
		"short rows":      "peptide.seq,mass,drift,note\né,1234.5,1.234\n\"B\",-0.2\r\n",
		"header repeated": "peptide.seq,mass,drift\né,1234.5,1.234\n\uFEFFpeptide.seq,mass,drift\nB,-0.2,\n",
	} {
		if got, err := read(file); err != nil || !slices.Equal(got, []string{"é 1234.5 1.234", "B -0.2 NaN"}) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestErrorsSayWhereAndWhy(t *testing.T) {
	const head = "peptide.seq;mass\n"
	for file, want := range map[string]string{
		"":                 "t.csv: the file is empty",
		">protein\nMAAK\n": "t.csv: found no header with the columns peptide.seq, mass",
		"title\npeptide.seq,mas\n": "t.csv:2: the column mass is missing; export the table again with it, " +
			"or rename the one that holds it; did you mean mas?",
		"peptide.seq,mass,Mass\n":                  "t.csv:1: ambiguous: columns 2 (mass) and 3 (Mass)",
		head + "A;1,234\n":                         `t.csv:2: column mass: "1,234" is ambiguous`,
		head + "A;1,5\nB;1.5\nC;1.234\n":           `t.csv:4: column mass: "1.234" is ambiguous`,
		head + "A;1\n\nB;12 Da\n":                  `t.csv:4: column mass: "12 Da" is not a number`,
		head + "\"A;1\nB;2\n\"C;3\n":               "t.csv:2: a quote opens in this row and closes inside a field on line 4",
		head + "A;1,23,4\n":                        "is not a number",
		head + "A;Inf\n":                           "is not a number",
		head + "A;\n":                              "t.csv:2: column mass has no value",
		head + "A;1\nB\n\n":                        "t.csv:3: the row has 1 fields",
		head + "A;1\nB":                            "t.csv:3: the row has 1 fields, but the header on line 1 has 2",
		"peptide.seq,mass\nA,1,5\n":                "t.csv:2: the row has 3 fields",
		head + "\"A\nB\";1\n\"C;1\nD;1\n":          "t.csv:4: a quote opens in this row and never closes",
		"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff": "truncated",
	} {
		if _, err := read(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
	}
}

func TestLinesAreCountedBeyondTheSample(t *testing.T) {
	rows, err := read("peptide.seq,mass\n" + strings.Repeat("A,1.5\n", 100_000) + "B,x\n")
	if len(rows) != 100_001 || err == nil || !strings.HasPrefix(err.Error(), "t.csv:100002:") {
		t.Errorf("%d rows, %v", len(rows), err)
	}
}

func TestOnlyAShortRowThatEndsTheFileIsTruncated(t *testing.T) {
	for _, rows := range []int{1, sampleLines - 2, sampleLines - 1, sampleLines, 3 * sampleLines} {
		file := "peptide.seq,mass,drift\n" + strings.Repeat("A,1.5\n", rows)
		if got, err := read(file + "B,2,3"); err != nil || len(got) != rows+1 {
			t.Errorf("%d short rows and a whole one: got %d, %v", rows, len(got), err)
		}
		if _, err := read(file + "B,2"); (err == nil) != (rows > 1) {
			t.Errorf("%d short rows and one like them: got %v", rows, err)
		}
		want := fmt.Sprintf("t.csv:%d: the row has 2 fields", rows+3)
		if _, err := read(file + "A,1,2\nB,2"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%d short rows and a cut one: got %v", rows, err)
		}
	}
}

func TestPositions(t *testing.T) {
	for field, want := range map[string]int{
		"7": 7, "7.0": 7, "7,0": 7, "1e3": 1000, "1,200": 1200, "1.200": 1200, "1,000": 1000, "1 200": 1200, "1'200": 1200,
		"0": 0, "-3": 0, "1.5": 0, "1,20": 0, "": 0, "x": 0, "1e10": 0,
	} {
		if got, ok := ParsePosition([]byte(field)); got != want || ok != (want > 0) {
			t.Errorf("%q: got %d, %t", field, got, ok)
		}
	}
}

func TestSplittingAgreesWithEncodingCSV(t *testing.T) {
	testkit.Check(t, "1000", func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune("aaa-,\"\n¬"))), 2, 12).Draw(t, "fields")
		var file bytes.Buffer
		if err := csv.NewWriter(&file).WriteAll([][]string{want}); err != nil {
			t.Fatal(err)
		}
		row := bytes.TrimSuffix(file.Bytes(), []byte("\n"))
		got, state := splitQuoted(nil, row, ',')
		if !bytes.Contains(row, []byte(`"`)) {
			got = split(nil, row, ',')
		}
		if state != closed || !slices.EqualFunc(got, want, func(a []byte, b string) bool { return string(a) == b }) {
			t.Fatalf("got %q", got)
		}
	})
}

func TestNumbersAgreeWithStrconv(t *testing.T) {
	testkit.Check(t, "3000", func(t *rapid.T) {
		text := rapid.StringMatching(`-?[0-9]{1,10}(\.[0-9]{0,10})?`).Draw(t, "number")
		want, _ := strconv.ParseFloat(text, 64)
		for spelling, m := range map[string]decimalMarks{text: {point: true}, strings.Replace(text, ".", ",", 1): {comma: true}} {
			if got, err := m.parse([]byte(spelling)); err != nil || got != want {
				t.Fatalf("%s: got %v, %v", spelling, got, err)
			}
		}
	})
}

func TestWriteCSV(t *testing.T) {
	type row struct {
		name  string
		value float64
	}
	var file strings.Builder
	fields := []Field[row]{Text("name", func(r row) string { return r.name }), Number("value", func(r row) float64 { return r.value })}
	rows := []row{{"=1+1", -0.11760000000000446}, {"a,\"b\"\n", math.NaN()}, {"", 1e15}, {"x", math.Inf(1)}}
	const want = "name,value\n'=1+1,-0.1176\n\"a,\"\"b\"\"\n\",\n,1000000000000000\nx,Inf\n"
	if err := WriteCSV(&file, fields, slices.Values(rows)); err != nil || file.String() != want {
		t.Errorf("%v\n%s", err, &file)
	}
}

func FuzzReader(f *testing.F) {
	f.Add("peptide.seq,mass\n\"A\"\"\n\",1.5\n")
	f.Add("title\nmass;peptide.seq;\n1.234,5;A;\n")
	f.Fuzz(func(t *testing.T, file string) {
		if _, err := read(file); err != nil && (!strings.HasPrefix(err.Error(), "t.csv") || strings.Contains(err.Error(), "Peek gave")) {
			t.Fatal(err)
		}
	})
}
