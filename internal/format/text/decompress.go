package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// maxWindow is the largest window that the zstd program itself accepts by default.
const maxWindow = 128 << 20

// archiveFormat is a kind of compression.
type archiveFormat struct {
	name       string
	newDecoder func() decoder
	// takeFrame is nil if the end of a frame cannot be found without unpacking it.
	takeFrame func(*frameScanner) bool
}

// open returns the text of some whole frames.
func (f archiveFormat) open(d decoder, frames *bufio.Reader) io.Reader {
	d.reset(frames)
	return archiveReader{d, f.name}
}

// recogniseArchive looks at the first bytes of a file. It returns nil if that is not compressed.
func recogniseArchive(head []byte) (*archiveFormat, error) {
	has := func(offset int, magic string) bool {
		return len(head) >= offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case has(0, "\x1f\x8b"):
		return &archiveFormat{"gzip", func() decoder { return &gzipDecoder{} }, (*frameScanner).takeBGZFBlock}, nil
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18"): // the second is a skippable frame, as pzstd writes
		return &archiveFormat{"zstd", newZstdDecoder, (*frameScanner).takeZstdFrame}, nil
	case has(0, "BZh") && has(4, "1AY&SY"):
		return &archiveFormat{"bzip2", func() decoder { return &bzip2Decoder{} }, nil}, nil
	case has(0, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is an old or password-protected Office document; " +
			"save it as plain text, or a table as .xlsx without a password")
	case has(0, "\xfd7zXZ"):
		return nil, errors.New("xz archives are not read; unpack it, or pipe it in with xz -dc")
	case has(257, "ustar") && bytes.IndexByte(head, 0) >= 0:
		return nil, errors.New("this is a tar archive; unpack it first")
	}
	return nil, nil
}

// decoder unpacks one run of frames after another, in the same memory.
type decoder interface {
	io.Reader
	reset(frames *bufio.Reader)
	close()
}

// gzipDecoder reads one member after the other. Like gzip itself, and unlike
// the library, it allows zero bytes after a member, as tapes and some servers add.
type gzipDecoder struct {
	r        *bufio.Reader
	member   gzip.Reader
	inMember bool
}

func (g *gzipDecoder) reset(frames *bufio.Reader) { g.r, g.inMember = frames, false }

func (*gzipDecoder) close() {}

func (g *gzipDecoder) Read(p []byte) (int, error) {
	if !g.inMember {
		if err := g.beginMember(); err != nil {
			return 0, err
		}
	}
	n, err := g.member.Read(p)
	g.inMember = !errors.Is(err, io.EOF)
	if g.inMember {
		return n, err
	}
	return n, nil
}

// beginMember returns io.EOF if there is none.
func (g *gzipDecoder) beginMember() (err error) {
	for padding := byte(0); padding == 0; {
		if padding, err = g.r.ReadByte(); err != nil {
			return err
		}
	}
	err = errors.Join(g.r.UnreadByte(), g.member.Reset(g.r))
	g.member.Multistream(false)
	return err
}

type zstdDecoder struct{ *zstd.Decoder }

func newZstdDecoder() decoder {
	d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)) // The options are valid.
	return zstdDecoder{d}
}

func (z zstdDecoder) reset(frames *bufio.Reader) { _ = z.Reset(frames) } // It fails only once it is closed.

func (z zstdDecoder) close() { z.Close() }

type bzip2Decoder struct{ io.Reader }

func (b *bzip2Decoder) reset(frames *bufio.Reader) { b.Reader = bzip2.NewReader(frames) }

func (*bzip2Decoder) close() {}

// archiveReader turns the errors of a decompressor into advice for the user.
type archiveReader struct {
	r    io.Reader
	kind string
}

func (a archiveReader) Read(p []byte) (int, error) {
	n, err := a.r.Read(p)
	if err == io.EOF {
		return n, err
	}
	return n, archiveError(a.kind, err)
}

func archiveError(kind string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("the %s archive is truncated; download or copy it again", kind)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the zstd archive needs a window of over %d MB; pipe it in with zstd -dc --long=31", maxWindow>>20)
	default:
		return fmt.Errorf("the %s archive is damaged: %w", kind, err)
	}
}
