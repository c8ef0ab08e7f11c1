package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// rowAt is a row's fields, and the line on which it begins.
type rowAt struct {
	line   int
	fields string
}

func appendRows(rows []rowAt, t *Whole) []rowAt {
	for t.Next() {
		_, fields := t.Row()
		rows = append(rows, rowAt{t.Line(), fmt.Sprintf("%q", fields)})
	}
	return rows
}

func openWhole(t *testing.T, data []byte) (*Whole, *io.SectionReader) {
	t.Helper()
	file := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	whole, err := NewWhole(bytes.NewReader(data), "t", []string{"a"}, func([]byte) {})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(whole.Close)
	return whole, file
}

func readInPieces(t *testing.T, data []byte, size int) (all []rowAt, err error) {
	whole, file := openWhole(t, data)
	err = Pieces[[]rowAt]{
		Bytes: size,
		Work: func(rows *[]rowAt, piece *Reader) error {
			*rows = appendRows((*rows)[:0], whole.In(piece, func([]byte) {}))
			return nil
		},
		Take: func(rows *[]rowAt, linesBefore int) error {
			for _, row := range *rows {
				all = append(all, rowAt{linesBefore + row.line, row.fields})
			}
			return nil
		},
	}.Read(whole.Reader, file)
	return all, err
}

func gzipped(data []byte) []byte {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression)
	_, _ = w.Write(data)
	_ = w.Close()
	return packed.Bytes()
}

func TestPiecesHaveTheRowsOfTheWholeOrFail(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var agreed, refused int
	for range 600 {
		lineEnd := pick("\n", "\n", "\r\n", "\r")
		table := pick("", "", "\uFEFF", "a title"+lineEnd) + "a,b,c"
		for range random.IntN(12) {
			odd := pick("", "a,b,c", "1", "1,2", "1,2,3,4", `"x,y",2,3`, "\"x\n1,2,3\ny\",2,3", `"x,2,3`, "\uFEFFa,b,c", ",,")
			table += lineEnd + pick("1,2,3", "4,,6", "seven,8,9", odd)
		}
		data := []byte(table + pick("", lineEnd, lineEnd+lineEnd))
		if random.IntN(4) == 0 {
			data = gzipped(data)
		}
		whole, _ := openWhole(t, data)
		want := appendRows(nil, whole)
		switch got, err := readInPieces(t, data, 1+random.IntN(30)); {
		case errors.Is(err, ErrNotInPieces):
			refused++
		case err != nil || whole.Err() != nil || !slices.Equal(got, want):
			t.Fatalf("%q: got %v, %v; want %v, %v", table, got, err, want, whole.Err())
		default:
			agreed++
		}
	}
	if agreed < 300 || refused < 50 {
		t.Errorf("the pieces agreed with %d tables, and refused %d", agreed, refused)
	}
}

func TestUsualTablesAreReadInPieces(t *testing.T) {
	rows := strings.Repeat("1\t\"two\"\t"+strings.Repeat("3", 2000)+"\n", 50)
	for name, data := range map[string][]byte{
		"plain":            []byte("a\tb\tc\n" + rows),
		"from Windows":     []byte("\uFEFF" + strings.ReplaceAll("a\tb\tc\n"+rows, "\n", "\r\n")),
		"no last line end": []byte("a\tb\tc\n" + strings.TrimSpace(rows)),
		"compressed":       gzipped([]byte("a\tb\tc\n" + rows)),
	} {
		if got, err := readInPieces(t, data, 5000); err != nil || len(got) != 50 || got[49].line != 51 {
			t.Errorf("%s: got %d rows, %v", name, len(got), err)
		}
	}
}
