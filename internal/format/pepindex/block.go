package pepindex

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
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
}

// texts is a column of strings.
type texts struct {
	bytes []byte
	// bounds begins with 0.
	bounds []int
}

func (t *texts) at(i int) []byte { return t.bytes[t.bounds[i]:t.bounds[i+1]:t.bounds[i+1]] }

func (t *texts) read(chunk parquet.ColumnChunk) error {
	t.bytes, t.bounds = t.bytes[:0], append(t.bounds[:0], 0)
	return eachPage(chunk, func(values encoding.Values, _ int) {
		data, offsets := values.ByteArray()
		shift := len(t.bytes) - int(offsets[0])
		for _, end := range offsets[1:] {
			t.bounds = append(t.bounds, shift+int(end))
		}
		t.bytes = append(t.bytes, data[offsets[0]:offsets[len(offsets)-1]]...)
	})
}

// eachPage visits the values that are not null, which are valid during the call.
func eachPage(chunk parquet.ColumnChunk, visit func(values encoding.Values, n int)) (err error) {
	defer recoverDamage(&err)
	pages := chunk.Pages()
	defer pages.Close()
	for {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		visit(page.Data(), int(page.NumValues()-page.NumNulls()))
		parquet.Release(page)
	}
}

// recoverDamage is deferred around the library, which panics on some damaged files.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

var errUneven = errors.New("its columns differ in length")

// read loads all that a search needs.
func (b *block) read(group parquet.RowGroup, keys Range) error {
	chunks := group.ColumnChunks()
	b.keys, b.counts, b.decoys, b.named = b.keys[:0], b.counts[:0], b.decoys[:0], false
	err := errors.Join(
		b.sequences.read(chunks[sequenceColumn]),
		eachPage(chunks[massColumn], func(values encoding.Values, n int) {
			for _, daltons := range values.Double()[:n] {
				b.keys = append(b.keys, keyOfDaltons(daltons))
			}
		}),
		eachPage(chunks[countColumn], func(values encoding.Values, n int) { b.counts = append(b.counts, values.Int32()[:n]...) }),
		eachPage(chunks[decoyColumn], func(values encoding.Values, n int) {
			for i, bits := 0, values.Boolean(); i < n; i++ {
				b.decoys = append(b.decoys, bits[i/8]>>(i%8)&1 != 0)
			}
		}))
	if err != nil {
		return err
	}
	rows := len(b.sequences.bounds) - 1
	if int64(rows) != group.NumRows() || len(b.keys) > rows || len(b.counts) != rows || len(b.decoys) != rows {
		return errUneven
	}
	for i := len(b.keys); i < rows; i++ { // the rows without a mass are the last
		b.keys = append(b.keys, KeyOf(b.sequences.at(i), 0, false))
	}
	if rows == 0 || keys != (Range{b.keys[0], b.keys[rows-1]}) {
		return errors.New("its masses are not those that its footer gives")
	}
	return nil
}

func (b *block) readNames(group parquet.RowGroup) error {
	chunks := group.ColumnChunks()
	if err := errors.Join(b.proteins.read(chunks[proteinsColumn]), b.spellings.read(chunks[spellingsColumn])); err != nil {
		return err
	}
	if len(b.proteins.bounds) != len(b.keys)+1 || len(b.spellings.bounds) != len(b.keys)+1 {
		return errUneven
	}
	b.named = true
	return nil
}

func (b *block) row(i int) Row {
	row := Row{Key: b.keys[i], Sequence: b.sequences.at(i), Count: b.counts[i], Decoy: b.decoys[i]}
	if b.named {
		row.Proteins, row.Spellings = b.proteins.at(i), b.spellings.at(i)
	}
	return row
}
