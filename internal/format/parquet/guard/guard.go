// Package guard stands before the Parquet library, which panics on some damage,
// allocates whatever a file claims to need, and unpacks a page however large it turns out.
package guard

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// Contain turns a panic of the library into an error, in the function that defers it.
func Contain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

// File is an open Parquet file.
type File struct {
	*parquet.File
	budget budget
}

// Open reads and checks the footer.
func Open(r *io.SectionReader) (_ *File, err error) {
	defer Contain(&err)
	if err := checkFooter(r); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(r, r.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.SkipMagicBytes(true))
	if err != nil {
		return nil, err
	}
	return &File{file, budget{file: r}}, nil
}

// checkFooter skips through it, which shows that its lists are as long as they claim.
func checkFooter(file *io.SectionReader) error {
	const maxFooter = 256 << 20
	var end [8]byte
	if _, err := file.ReadAt(end[:], file.Size()-8); err != nil || string(end[4:]) != "PAR1" {
		return errors.New("it has no footer")
	}
	size := int64(binary.LittleEndian.Uint32(end[:]))
	if size > min(file.Size()-8, maxFooter) {
		return fmt.Errorf("its footer makes no sense: it claims %d bytes", size)
	}
	footer := make([]byte, size)
	if _, err := file.ReadAt(footer, file.Size()-8-size); err != nil {
		return err
	}
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(bytes.NewReader(footer))).Decode(&struct{}{}); err != nil {
		return fmt.Errorf("its footer makes no sense: %s", err.Error())
	}
	return nil
}

// Columns returns the leaves of the schema, in order.
func (f *File) Columns() (columns []*Column) {
	var add func(parent *parquet.Column)
	add = func(parent *parquet.Column) {
		for _, leaf := range parent.Columns() {
			if !leaf.Leaf() {
				add(leaf)
				continue
			}
			c := &Column{Column: leaf, budget: &f.budget}
			for _, group := range f.Metadata().RowGroups {
				c.chunks = append(c.chunks, &group.Columns[len(columns)].MetaData)
			}
			columns = append(columns, c)
		}
	}
	add(f.Root())
	return columns
}

// CheckPages tries them all, for a caller that reads whole rows through the library.
func (f *File) CheckPages() (err error) {
	for _, c := range f.Columns() {
		for err = nil; err == nil; {
			err = c.checkNext()
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}
