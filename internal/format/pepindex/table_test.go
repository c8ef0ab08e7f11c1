package pepindex

import (
	"slices"
	"sync"
	"testing"
)

// entriesOf looks each sequence up as a protein of its own.
func entriesOf(t *testing.T, table *Table, f files, sequences ...string) ([]Entry, error) {
	lookup := table.NewLookup()
	for _, sequence := range sequences {
		lookup.Load([]byte(sequence))
		lookup.Add(0, int32(len(sequence)))
	}
	return lookup.Entries(t.Context(), func() (*Reader, error) { return NewReader(f, "db") })
}

func TestATableIsFilledByWhicheverGoroutineCanReadTheIndex(t *testing.T) {
	whole, part := fixture(t)
	damaged, _ := fixture(t)
	damaged[part][len("PAR1")+40]++
	reader, err := NewReader(whole, "db")
	if err != nil {
		t.Fatal(err)
	}
	table := NewTable(reader.Manifest)
	if _, err := entriesOf(t, table, damaged, "GGVLK"); err == nil {
		t.Fatal("a damaged part was read")
	}
	sequences := []string{"GGVLK", "GGVIK", "WWWWK", "GK"}
	want := []Entry{{Count: 2}, {Count: 2}, {Count: 0}, {Count: Hidden}}
	err = reader.Scan(t.Context(), Everything(), func(row *Row) error {
		entry := Entry{Count: row.Count}
		if row.Decoy {
			entry.Count = 0
		} else if row.Unique() {
			entry.Owner = table.HashName(row.Proteins)
		}
		sequences = append(sequences, string(row.Sequence))
		want = append(want, entry)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if got, err := entriesOf(t, table, whole, sequences...); err != nil || !slices.Equal(got, want) {
				t.Errorf("%v: got %v, want %v (%v)", sequences, got, want, err)
			}
		})
	}
	group.Wait()
}

func TestAManifestWhosePartsCouldNotSizeATableIsRefused(t *testing.T) {
	for _, parts := range [][]Part{
		nil,
		{{Rows: -1, Range: Range{1, 1}}, {Rows: 1, Range: Range{2, 2}}},
		{{Rows: -1 << 63, Range: Range{1, 1}}, {Rows: -1 << 63, Range: Range{2, 2}}},
	} {
		encoded, _ := Manifest{Parts: parts}.Encode()
		if _, err := ParseManifest(encoded); err == nil {
			t.Errorf("%+v was accepted", parts)
		}
	}
}
