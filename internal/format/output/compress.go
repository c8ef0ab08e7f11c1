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
	for _, c := range []Compression{Gzip, Zstd} {
		if rest, ok := strings.CutSuffix(name, "."+string(c)); ok {
			name, compression = rest, c
			break
		}
	}
	return strings.TrimPrefix(filepath.Ext(name), "."), compression
}

// Compressor makes archive members. It is for one goroutine.
type Compressor struct {
	gzip *gzip.Writer
	zstd *zstd.Encoder

	sink    Sink
	scratch []byte
}

// NewCompressor returns one that changes nothing for Plain.
func NewCompressor(kind Compression) (c *Compressor, err error) {
	switch c = new(Compressor); kind {
	case Plain:
	case Gzip:
		c.gzip, err = gzip.NewWriterLevel(nil, gzipLevel)
	case Zstd:
		c.zstd, err = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest),
			zstd.WithWindowSize(256<<10), zstd.WithZeroFrames(true))
	default:
		err = fmt.Errorf("unknown compression %q", kind)
	}
	return c, err
}

// Append appends data to dst as one member.
func (c *Compressor) Append(dst, data []byte) ([]byte, error) {
	switch {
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

// Wrap returns a sink that compresses each frame for sink, until Wrap is called again.
func (c *Compressor) Wrap(sink Sink) Sink {
	if c.isPlain() {
		return sink
	}
	c.sink = sink
	return (*compressing)(c)
}

type compressing Compressor

func (c *compressing) Buffer() []byte {
	if c.scratch == nil {
		c.scratch = c.sink.Buffer()
	}
	return c.scratch
}

// Send passes a member on in a buffer of its own size, so that many can wait in little memory.
func (c *compressing) Send(frame []byte) error {
	member, err := (*Compressor)(c).Append(make([]byte, 0, len(frame)/3), frame)
	if err != nil {
		return err
	}
	return c.sink.Send(member)
}

// Writer returns a writer that makes a member of each write, so buffer in front of it.
func (c *Compressor) Writer(w io.Writer) io.Writer {
	if c.isPlain() {
		return w
	}
	return &memberWriter{Compressor: c, to: w}
}

func (c *Compressor) isPlain() bool { return c.gzip == nil && c.zstd == nil }

type memberWriter struct {
	*Compressor
	to     io.Writer
	member []byte
}

func (w *memberWriter) Write(data []byte) (n int, err error) {
	if w.member, err = w.Append(w.member[:0], data); err == nil {
		_, err = w.to.Write(w.member)
	}
	if err != nil {
		return 0, err
	}
	return len(data), nil
}
