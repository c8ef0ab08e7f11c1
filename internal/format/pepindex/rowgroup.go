package pepindex

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"sort"

	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/format/parquet"
)

// loadedGroup is a row group in memory, column by column.
type loadedGroup struct {
	// part is the number of the group's file, and number its own within that.
	part, number int

	keys      []Key
	sequences texts
	counts    []int32
	decoys    []bool
	// proteins and spellings are most of the bytes, so they are read only when a row is wanted. hasLists says that they were.
	proteins, spellings texts
	hasLists            bool

	// page is the buffer for each of the columns that are not texts, in turn.
	page parquet.Page
}

// texts is a column of strings, which lie end to end in bytes.
type texts struct {
	page  parquet.Page
	bytes []byte
	ends  []int32
}

func (t *texts) at(i int) []byte {
	start := int32(0)
	if i > 0 {
		start = t.ends[i-1]
	}
	return t.bytes[start:t.ends[i]:t.ends[i]]
}

// storedGroup is a row group in a file.
type storedGroup struct {
	file *io.SectionReader
	*format.RowGroup
}

// read loads a column into a page, and then calls decode to take the values from that.
func (s storedGroup) read(column int, page *parquet.Page, decode func() error) error {
	if len(s.Columns) != columnCount || s.NumRows < 1 || s.NumRows > groupBytes {
		return errors.New("a row group is not as it was written")
	}
	if err := page.Read(s.file, &s.Columns[column].MetaData, int(s.NumRows)); err != nil {
		return err
	}
	return decode()
}

func (s storedGroup) readTexts(column int, t *texts) error {
	return s.read(column, &t.page, func() (err error) {
		t.bytes, t.ends, err = t.page.Strings(t.ends)
		return err
	})
}

// read loads the columns that a search needs, and checks them against the keys that the file's footer gives for the group.
func (g *loadedGroup) read(stored storedGroup, keys Range) error {
	g.keys = g.keys[:0]
	g.hasLists = false
	err := cmp.Or(
		stored.readTexts(sequenceColumn, &g.sequences),
		stored.read(massColumn, &g.page, func() error {
			return g.page.Doubles(func(daltons float64) { g.keys = append(g.keys, keyOfDaltons(daltons)) })
		}),
		stored.read(countColumn, &g.page, func() (err error) {
			g.counts, err = g.page.Ints(g.counts)
			return err
		}),
		stored.read(decoyColumn, &g.page, func() (err error) {
			g.decoys, err = g.page.Bools(g.decoys)
			return err
		}),
	)
	if err != nil {
		return err
	}
	// The rows without a mass are the last, and their keys come from their sequences.
	for i := len(g.keys); i < len(g.counts); i++ {
		g.keys = append(g.keys, KeyOf(g.sequences.at(i), 0, false))
	}
	if keys != (Range{g.keys[0], g.keys[len(g.keys)-1]}) {
		return errors.New("its masses are not those that its footer gives")
	}
	return nil
}

// row returns a row that is valid while the group is. The group must have its lists.
func (g *loadedGroup) row(i int) Row {
	return Row{
		Key: g.keys[i], Sequence: g.sequences.at(i), Count: g.counts[i], Decoy: g.decoys[i],
		Proteins: g.proteins.at(i), Spellings: g.spellings.at(i),
	}
}

// copyRow returns a row that outlives the group. A huge row is alone in its group, and takes the group's proteins without a copy.
func (g *loadedGroup) copyRow(i int) *Row {
	row := g.row(i)
	row.Sequence = slices.Clone(row.Sequence)
	row.Spellings = slices.Clone(row.Spellings)
	if len(g.keys) == 1 {
		g.proteins = texts{}
		g.hasLists = false
	} else {
		row.Proteins = slices.Clone(row.Proteins)
	}
	return &row
}

// find returns the place of a peptide, and whether the group has it. compare orders the sequences of one key.
func (g *loadedGroup) find(key Key, sequence []byte, compare func(a, b []byte) int) (int, bool) {
	return sort.Find(len(g.keys), func(i int) int {
		if key != g.keys[i] {
			return cmp.Compare(key, g.keys[i])
		}
		return compare(sequence, g.sequences.at(i))
	})
}
