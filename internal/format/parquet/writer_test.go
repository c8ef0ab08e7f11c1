package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// row has a column of each Type. The library reads a null as nil.
type row struct {
	Start    *int32   `parquet:"start"`
	Mass     *float64 `parquet:"mass"`
	Sequence *string  `parquet:"sequence"`
	Protein  *string  `parquet:"protein"`
	Names    string   `parquet:"names"`
	Unique   bool     `parquet:"unique"`
}

const startColumn, massColumn, sequenceColumn, proteinColumn, namesColumn, uniqueColumn = 0, 1, 2, 3, 4, 5

var fields = []Field{
	startColumn:    {Name: "start", Type: Int32},
	massColumn:     {Name: "mass", Type: Double, Uncompressed: true},
	sequenceColumn: {Name: "sequence", Type: Text},
	proteinColumn:  {Name: "protein", Type: Label},
	namesColumn:    {Name: "names", Type: String, Required: true},
	uniqueColumn:   {Name: "unique", Type: Bool, Required: true},
}

func valueOr[T any](value *T, null T) T {
	if value == nil {
		return null
	}
	return *value
}

func (r row) addTo(columns []Column) {
	if r.Start == nil {
		columns[startColumn].AddNull()
	} else {
		columns[startColumn].AddInt(*r.Start)
	}
	columns[massColumn].AddDouble(valueOr(r.Mass, math.NaN()))
	columns[sequenceColumn].AddText([]byte(valueOr(r.Sequence, "")))
	columns[proteinColumn].AddLabel([]byte(valueOr(r.Protein, "")), 1)
	columns[namesColumn].AddString([]byte(r.Names))
	columns[uniqueColumn].AddBool(r.Unique)
}

// flush returns what a worker would send for some row groups.
func flush(t rapid.TB, schema Schema, groups ...[]row) []byte {
	group, err := NewGroup(schema)
	if err != nil {
		t.Fatal(err)
	}
	var sent bytes.Buffer
	for _, rows := range groups {
		for _, r := range rows {
			r.addTo(group.Columns)
		}
		if err := group.Flush(&sent); err != nil {
			t.Fatal(err)
		}
	}
	return sent.Bytes()
}

// join passes sent to a Writer in pieces of a size, and opens the result with the library.
func join(t rapid.TB, schema Schema, sent []byte, size int) (*parquet.File, []byte) {
	var file bytes.Buffer
	w := NewWriter(&file, schema)
	for piece := range slices.Chunk(sent, size) {
		if n, err := w.Write(piece); n != len(piece) || err != nil {
			t.Fatalf("wrote %d of %d bytes: %v", n, len(piece), err)
		}
	}
	w.Note("made by", "a test")
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	opened, err := parquet.OpenFile(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return opened, file.Bytes()
}

var anyRow = rapid.Custom(func(t *rapid.T) row {
	return row{
		Start:    rapid.Ptr(rapid.Int32(), true).Draw(t, "start"),
		Mass:     rapid.Ptr(rapid.Float64(), true).Draw(t, "mass"),
		Sequence: rapid.Ptr(rapid.StringN(1, 9, -1), true).Draw(t, "sequence"),
		Protein:  rapid.Ptr(rapid.SampledFrom([]string{"P1", "P2", "é"}), true).Draw(t, "protein"),
		Names:    rapid.StringN(0, 9, -1).Draw(t, "names"),
		Unique:   rapid.Bool().Draw(t, "unique"),
	}
})

func TestTheLibraryReadsWhatWasWritten(t *testing.T) {
	testkit.Check(t, "100", func(t *rapid.T) {
		compression := rapid.SampledFrom([]output.Compression{output.Plain, output.Gzip, output.Zstd}).Draw(t, "compression")
		schema := Schema{Fields: fields, Compression: compression}
		groups := rapid.SliceOfN(rapid.SliceOfN(anyRow, 0, 40), 0, 3).Draw(t, "groups")
		opened, file := join(t, schema, flush(t, schema, groups...), rapid.IntRange(1, 1000).Draw(t, "piece"))
		got, err := parquet.Read[row](bytes.NewReader(file), int64(len(file)))
		want := slices.Concat(groups...)
		if err != nil || !slices.EqualFunc(got, want, func(a, b row) bool { return reflect.DeepEqual(a, b) }) {
			t.Fatalf("got %v, %v", got, err)
		}
		if note, _ := opened.Lookup("made by"); note != "a test" {
			t.Fatalf("the note is %q", note)
		}
	})
}

func TestTheFooterHasBoundsAndTheOrder(t *testing.T) {
	schema := Schema{Fields: fields, SortedBy: "mass"}
	rows := []row{{Start: new(int32(7)), Mass: new(0.0)}, {Start: new(int32(-2)), Mass: new(1.5)}, {}}
	opened, _ := join(t, schema, flush(t, schema, rows), 1000)
	group := opened.Metadata().RowGroups[0]
	start := group.Columns[startColumn].MetaData.Statistics
	if string(start.MinValue) != "\xfe\xff\xff\xff" || string(start.MaxValue) != "\x07\x00\x00\x00" || start.NullCount != 1 {
		t.Errorf("the starts have %+v", start)
	}
	// The format asks for a lower bound of zero to be negative.
	mass := group.Columns[massColumn].MetaData.Statistics
	if binary.LittleEndian.Uint64(mass.MinValue) != 1<<63 || binary.LittleEndian.Uint64(mass.MaxValue) != math.Float64bits(1.5) {
		t.Errorf("the masses have %+v", mass)
	}
	if len(group.SortingColumns) != 1 || group.SortingColumns[0].ColumnIdx != massColumn {
		t.Errorf("the group is sorted by %+v", group.SortingColumns)
	}
}

func TestAnIncompleteGroupIsRefused(t *testing.T) {
	schema := Schema{Fields: fields}
	sent := flush(t, schema, []row{{}})
	for _, size := range []int{1, len(sent) - 1} {
		w := NewWriter(io.Discard, schema)
		if _, err := w.Write(sent[:size]); err != nil || w.Close() == nil {
			t.Errorf("%d of %d bytes made a file (%v)", size, len(sent), err)
		}
	}
	group, _ := NewGroup(schema)
	group.Columns[startColumn].AddInt(1)
	if group.Flush(io.Discard) == nil {
		t.Error("columns of different lengths made a group")
	}
}

func TestAGroupIsFullByRowsOrByBytes(t *testing.T) {
	for _, c := range []struct {
		labelSize, rows int
		want            bool
	}{{1, groupRows - 1, false}, {1, groupRows, true}, {groupBytes, 1, true}} {
		group, _ := NewGroup(Schema{Fields: []Field{{Name: "protein", Type: Label}}})
		group.Columns[0].AddLabel(make([]byte, c.labelSize), c.rows)
		if group.Full() != c.want {
			t.Errorf("%d rows of %d bytes: want %t", c.rows, c.labelSize, c.want)
		}
	}
}

func TestPagesComeBackUnlessTheyAreDamaged(t *testing.T) {
	schema := Schema{Fields: fields}
	rows := []row{{Mass: new(1.5), Names: "AB", Unique: true}, {}, {Mass: new(2.5), Names: "C", Unique: true}}
	opened, file := join(t, schema, flush(t, schema, rows), 1000)
	columns := opened.Metadata().RowGroups[0].Columns
	read := func(column, rows int) (*Page, error) {
		page := new(Page)
		return page, page.Read(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))), &columns[column].MetaData, rows)
	}
	names, namesErr := read(namesColumn, 3)
	masses, massesErr := read(massColumn, 3)
	unique, uniqueErr := read(uniqueColumn, 3)
	if err := errors.Join(namesErr, massesErr, uniqueErr); err != nil {
		t.Fatal(err)
	}
	if text, ends, err := names.Strings(nil); string(text) != "ABC" || !slices.Equal(ends, []int32{2, 2, 3}) || err != nil {
		t.Errorf("got %q with the ends %v, %v", text, ends, err)
	}
	var doubles []float64
	if err := masses.Doubles(func(x float64) { doubles = append(doubles, x) }); !slices.Equal(doubles, []float64{1.5, 2.5}) || err != nil {
		t.Errorf("got %v, %v", doubles, err)
	}
	if bools, err := unique.Bools(nil); !slices.Equal(bools, []bool{true, false, true}) || err != nil {
		t.Errorf("got %v, %v", bools, err)
	}

	if _, err := read(namesColumn, 4); !errors.Is(err, errPage) {
		t.Errorf("a wrong count of rows gave %v", err)
	}
	chunk := columns[massColumn].MetaData
	file[chunk.DataPageOffset+chunk.TotalCompressedSize-1] ^= 1
	if _, err := read(massColumn, 3); !errors.Is(err, errPage) {
		t.Errorf("a flipped bit gave %v", err)
	}
}
