package pepindex

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/format/parquet"
)

// block is a row group in memory.
type block struct {
	part, group int
	keys        []Key
	sequences   texts
	counts      []int32
	decoys      []bool
	// named says that these two were read as well. They are most of the bytes.
	named               bool
	proteins, spellings texts

	// page serves the columns that are not texts in turn.
	page parquet.Page
}

// texts is a column of strings.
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

// rowGroup is one in a file.
type rowGroup struct {
	file *io.SectionReader
	*format.RowGroup
}

// read has decode take the values of a column from a page.
func (g rowGroup) read(column int, page *parquet.Page, decode func() error) error {
	if len(g.Columns) != columns || g.NumRows < 1 || g.NumRows > groupBytes {
		return errors.New("a row group is not as it was written")
	}
	if err := page.Read(g.file, &g.Columns[column].MetaData, int(g.NumRows)); err != nil {
		return err
	}
	return decode()
}

func (g rowGroup) readTexts(column int, t *texts) error {
	return g.read(column, &t.page, func() (err error) {
		t.bytes, t.ends, err = t.page.Strings(t.ends)
		return err
	})
}

// read loads all that a search needs.
func (b *block) read(g rowGroup, keys Range) error {
	b.keys, b.named = b.keys[:0], false
	if err := cmp.Or(
		g.readTexts(sequenceColumn, &b.sequences),
		g.read(massColumn, &b.page, func() error {
			return b.page.Doubles(func(daltons float64) { b.keys = append(b.keys, keyOfDaltons(daltons)) })
		}),
		g.read(countColumn, &b.page, func() (err error) {
			b.counts, err = b.page.Ints(b.counts)
			return err
		}),
		g.read(decoyColumn, &b.page, func() (err error) {
			b.decoys, err = b.page.Bools(b.decoys)
			return err
		}),
	); err != nil {
		return err
	}
	for i := len(b.keys); i < len(b.counts); i++ { // the rows without a mass are the last
		b.keys = append(b.keys, KeyOf(b.sequences.at(i), 0, false))
	}
	if keys != (Range{b.keys[0], b.keys[len(b.keys)-1]}) {
		return errors.New("its masses are not those that its footer gives")
	}
	return nil
}

func (b *block) readNames(g rowGroup) error {
	err := cmp.Or(g.readTexts(proteinsColumn, &b.proteins), g.readTexts(spellingsColumn, &b.spellings))
	b.named = err == nil
	return err
}

func (b *block) row(i int) Row {
	row := Row{Key: b.keys[i], Sequence: b.sequences.at(i), Count: b.counts[i], Decoy: b.decoys[i]}
	if b.named {
		row.Proteins, row.Spellings = b.proteins.at(i), b.spellings.at(i)
	}
	return row
}

// keep returns a row that outlives the block. A huge one is alone in it, and takes its names along.
func (b *block) keep(i int) *Row {
	row := b.row(i)
	row.Sequence, row.Spellings = slices.Clone(row.Sequence), slices.Clone(row.Spellings)
	if len(b.keys) == 1 {
		b.proteins, b.named = texts{}, false
	} else {
		row.Proteins = slices.Clone(row.Proteins)
	}
	return &row
}
