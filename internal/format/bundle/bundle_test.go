package bundle

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
)

type peptide struct {
	Row     int64
	Charges []int32
}

func pack(t *testing.T, add func(*zip.Writer) error) []byte {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	if err := errors.Join(add(archive), archive.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func open(t *testing.T, file []byte) *zip.Reader {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return archive
}

func writeText(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

// The rows are compared only at the end, which shows that a later batch does not overwrite their slices.
func TestRowsComeBackAcrossBatchesAndRowGroups(t *testing.T) {
	for _, n := range []int{0, 1, batchRows, batchRows + 1, groupRows + 1} {
		var want, got []peptide
		for i := range n {
			want = append(want, peptide{Row: int64(i), Charges: []int32{int32(i), 2}})
		}
		file := pack(t, func(archive *zip.Writer) error { return WriteRows(archive, "peptides", slices.Values(want)) })
		err := ReadRows(open(t, file), "peptides", func(p peptide) { got = append(got, p) })
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%d rows came back as %d: %v", n, len(got), err)
		}
	}
}

func TestAFileIsStoredAsItIsAndWithoutADate(t *testing.T) {
	archive := open(t, pack(t, func(archive *zip.Writer) error { return Write(archive, "about.json", writeText("{}")) }))
	if got, err := Read(archive, "about.json"); err != nil || string(got) != "{}" {
		t.Errorf("got %q, %v", got, err)
	}
	// A zip file counts years from 1980.
	if entry := archive.File[0]; entry.Method != zip.Store || entry.Modified.Year() > 1980 {
		t.Errorf("the entry has the method %d and the date %v", entry.Method, entry.Modified)
	}
}

func TestBadEntriesAreRefused(t *testing.T) {
	file := pack(t, func(archive *zip.Writer) error {
		_, err := archive.Create("deflated.parquet")
		return errors.Join(err,
			Write(archive, "text.parquet", writeText("this is no Parquet file")),
			Write(archive, "changed.parquet", writeText("original")))
	})
	archive := open(t, bytes.Replace(file, []byte("original"), []byte("replaced"), 1))
	for name, want := range map[string]string{
		"absent":   "absent.parquet is missing",
		"deflated": "deflated.parquet is missing",
		"text":     "text: it has no footer",
		"changed":  "checksum",
	} {
		err := ReadRows(archive, name, func(peptide) { t.Errorf("%s gave a row", name) })
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}
