package output

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/pepfleet/pepfleet/internal/format/rowzip"
)

// Compression is a kind of archive whose members can be joined end to end. So
// workers compress their own frames, and a job's output is still one valid file.
type Compression string

// The compressions, named by their extensions.
const (
	Plain Compression = ""
	Gzip  Compression = "gz"
	Zstd  Compression = "zst"
)

// gzipLevel trades a few per cent of size for about twice the default's speed.
const gzipLevel = 3

// SplitName returns a file name's extension, in lower case and without its
// dot, and the compression that follows it.
func SplitName(name string) (extension string, compression Compression) {
	name = strings.ToLower(name)
	last := strings.TrimPrefix(filepath.Ext(name), ".")
	if Compression(last) != Gzip && Compression(last) != Zstd {
		return last, Plain
	}
	return strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(name, "."+last)), "."), Compression(last)
}

// Compressor makes archive members. It is for one goroutine.
type Compressor struct {
	gzip *gzip.Writer
	zstd *zstd.Encoder
	// appendRows is nil unless the compressor comes from NewRowCompressor.
	appendRows func(dst, data []byte) []byte
	// frame is the one buffer that the sinks of Wrap hand out. It is free again as soon as it has been compressed.
	frame []byte
	// member is where a frame is compressed, until its size is known.
	member []byte
}

// NewCompressor returns a compressor of that kind. That of Plain changes nothing.
func NewCompressor(kind Compression) (*Compressor, error) {
	switch kind {
	case Plain:
		return &Compressor{}, nil
	case Gzip:
		writer, err := gzip.NewWriterLevel(nil, gzipLevel)
		return &Compressor{gzip: writer}, err
	case Zstd:
		encoder, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest),
			zstd.WithWindowSize(256<<10), zstd.WithZeroFrames(true))
		return &Compressor{zstd: encoder}, err
	default:
		return nil, fmt.Errorf("unknown compression %q", kind)
	}
}

// NewRowCompressor is NewCompressor for the rows of a digest, on which it takes under half the time. See package rowzip.
func NewRowCompressor(kind Compression) (*Compressor, error) {
	switch kind {
	case Gzip:
		return &Compressor{appendRows: new(rowzip.Gzip).Append}, nil
	case Zstd:
		return &Compressor{appendRows: new(rowzip.Zstd).Append}, nil
	default:
		return NewCompressor(kind)
	}
}

func (c *Compressor) isPlain() bool { return c.gzip == nil && c.zstd == nil && c.appendRows == nil }

// Append appends data to dst as one member.
func (c *Compressor) Append(dst, data []byte) ([]byte, error) {
	switch {
	case c.appendRows != nil:
		return c.appendRows(dst, data), nil
	case c.zstd != nil:
		return c.zstd.EncodeAll(data, dst), nil
	case c.gzip != nil:
		member := bytes.NewBuffer(dst)
		c.gzip.Reset(member)
		_, err := c.gzip.Write(data)
		err = errors.Join(err, c.gzip.Close())
		return member.Bytes(), err
	default:
		return append(dst, data...), nil
	}
}

// Wrap returns a sink that compresses each frame for sink. Only one such sink may be in use at a time.
func (c *Compressor) Wrap(sink Sink) Sink {
	if c.isPlain() {
		return sink
	}
	return compressingSink{c, sink}
}

type compressingSink struct {
	*Compressor
	to Sink
}

func (s compressingSink) Buffer() []byte {
	if s.frame == nil {
		s.frame = s.to.Buffer()
	}
	return s.frame
}

// Send passes a member on in a buffer of its own size, so that many can wait in little memory.
func (s compressingSink) Send(frame []byte) (err error) {
	if s.member, err = s.Append(s.member[:0], frame); err != nil {
		return err
	}
	return s.to.Send(bytes.Clone(s.member))
}

// Writer returns a writer that makes a member of each write, so buffer in front of it.
func (c *Compressor) Writer(w io.Writer) io.Writer {
	if c.isPlain() {
		return w
	}
	return &memberWriter{Compressor: c, to: w}
}

type memberWriter struct {
	*Compressor
	to io.Writer
}

func (w *memberWriter) Write(data []byte) (n int, err error) {
	if w.member, err = w.Append(w.member[:0], data); err != nil {
		return 0, err
	}
	if _, err := w.to.Write(w.member); err != nil {
		return 0, err
	}
	return len(data), nil
}
