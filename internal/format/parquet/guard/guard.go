// Package guard checks a Parquet file before the Parquet library reads it. The library panics on some damage,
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
	return &File{File: file, budget: budget{file: r}}, nil
}

const maxFooter = 256 << 20

// checkFooter skips through the footer without keeping anything, which shows that its lists are as long as they claim.
func checkFooter(file *io.SectionReader) error {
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
	for i, leaf := range appendLeaves(nil, f.Root()) {
		c := &Column{Column: leaf, budget: &f.budget}
		for _, group := range f.Metadata().RowGroups {
			c.chunks = append(c.chunks, &group.Columns[i].MetaData)
		}
		columns = append(columns, c)
	}
	return columns
}

func appendLeaves(leaves []*parquet.Column, parent *parquet.Column) []*parquet.Column {
	for _, child := range parent.Columns() {
		if child.Leaf() {
			leaves = append(leaves, child)
		} else {
			leaves = appendLeaves(leaves, child)
		}
	}
	return leaves
}

// CheckPages checks every page, for a caller that reads whole rows through the library.
func (f *File) CheckPages() error {
	for _, c := range f.Columns() {
		var err error
		for err == nil {
			err = c.checkNext()
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}
