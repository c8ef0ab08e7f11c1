package parquet

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const magic = "PAR1"

// Writer joins what Groups flush into one file. It never seeks, writes nothing
// before the first group, and keeps 64 bytes for each column of each group.
type Writer struct {
	w        io.Writer
	schema   Schema
	chunks   []chunk
	metadata []format.KeyValue
	// head gathers the encoded chunks of the next group. left counts the bytes of pages that the current group still lacks.
	head []byte
	left int64
}

// NewWriter returns a writer for groups of that schema.
func NewWriter(w io.Writer, schema Schema) *Writer {
	return &Writer{w: w, schema: schema, head: make([]byte, 0, len(schema.Fields)*binary.Size(chunk{}))}
}

// Write takes the groups' bytes in pieces of any size.
func (w *Writer) Write(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		piece := p[n:]
		if w.left > 0 {
			piece = piece[:min(int64(len(piece)), w.left)]
			w.left -= int64(len(piece))
			_, err = w.w.Write(piece)
		} else {
			piece = piece[:min(len(piece), cap(w.head)-len(w.head))]
			err = w.gatherHead(piece)
		}
		n += len(piece)
	}
	return n, err
}

// gatherHead takes a piece of the next group's chunks, and begins that group once they are complete.
func (w *Writer) gatherHead(piece []byte) error {
	w.head = append(w.head, piece...)
	if len(w.head) < cap(w.head) {
		return nil
	}
	chunks := make([]chunk, len(w.schema.Fields))
	if _, err := binary.Decode(w.head, binary.LittleEndian, chunks); err != nil {
		return err
	}
	for _, ch := range chunks {
		w.left += ch.Size
	}
	err := w.beginFile()
	w.chunks = append(w.chunks, chunks...)
	w.head = w.head[:0]
	return err
}

// beginFile writes the magic number, unless a group has been written already.
func (w *Writer) beginFile() (err error) {
	if w.chunks == nil {
		_, err = io.WriteString(w.w, magic)
	}
	return err
}

// Note adds a key and its value to the footer.
func (w *Writer) Note(key, value string) {
	w.metadata = append(w.metadata, format.KeyValue{Key: key, Value: value})
}

// Close writes the footer. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w.left != 0 || len(w.head) > 0 {
		return errors.New("a Parquet row group is incomplete")
	}
	before, after, err := w.footerEnds()
	if err = errors.Join(err, w.beginFile()); err != nil {
		return err
	}
	out := bufio.NewWriter(w.w) // which keeps its first error for Flush
	_, _ = out.Write(before)
	size := len(before) + len(after)
	offset := int64(len(magic))
	for i, chunks := range w.groups() {
		group := w.describeGroup(i, chunks, offset)
		encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &group)
		if err != nil {
			return err
		}
		_, _ = out.Write(encoded)
		size += len(encoded)
		offset += group.TotalCompressedSize
	}
	_, _ = out.Write(slices.Concat(after, binary.LittleEndian.AppendUint32(nil, uint32(size)), []byte(magic)))
	return out.Flush()
}

// groups returns the chunks of each row group.
func (w *Writer) groups() [][]chunk {
	return slices.Collect(slices.Chunk(w.chunks, len(w.schema.Fields)))
}
