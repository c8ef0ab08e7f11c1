// Package text opens text files as people have them: compressed or not, in
// UTF-8 or UTF-16, with any line ends.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// BOM is the byte-order mark in UTF-8.
	BOM = "\uFEFF"

	bufferSize = 64 << 10
	// sniffSize reaches the mark of a tar archive.
	sniffSize = 262
	// maxLayers allows for a download that was compressed once more on its way.
	maxLayers = 2
	// maxWindow is the most that the zstd program itself takes unasked.
	maxWindow = 128 << 20
)

// Reader yields text in which every line ends with "\n", without a leading
// byte-order mark. Bytes that are not UTF-8 pass unchanged; see ToUTF8.
type Reader struct {
	io.Reader
	release []func()
}

// NewReader recognises compression and encoding by content, not by name.
func NewReader(r io.Reader) (*Reader, error) {
	t, packed := &Reader{}, &counter{r: r}
	r = packed
	for layer := 0; ; layer++ {
		buffered := bufio.NewReaderSize(&sticky{r: r}, bufferSize)
		head, _ := buffered.Peek(sniffSize) // an error comes again after these bytes
		if format := binaryFormat(head); format != "" {
			t.Close()
			if layer > 0 {
				return nil, fmt.Errorf("this is %s, compressed once more; unpack it first", format)
			}
			return nil, &Binary{format, buffered}
		}
		var err error
		if r, err = t.decompress(buffered, head); err == nil && r == nil {
			t.Reader = &bounded{counter{r: &newlines{r: decode(buffered, head)}}, packed}
			return t, nil
		}
		if err == nil && layer == maxLayers {
			err = errors.New("the file is compressed more than twice; unpack it first")
		}
		if err != nil {
			t.Close()
			return nil, err
		}
	}
}

// Close frees the decoders. It does not close the underlying reader.
func (t *Reader) Close() {
	for _, release := range t.release {
		release()
	}
	t.release = nil
}

// decompress returns nil if r is not compressed.
func (t *Reader) decompress(r *bufio.Reader, head []byte) (io.Reader, error) {
	has := func(offset int, magic string) bool {
		return len(head) >= offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case has(0, "\x1f\x8b"):
		gz, err := gzip.NewReader(r)
		if err == nil {
			gz.Multistream(false)
		}
		return archive{gzipMembers{gz, r}, "gzip"}, archiveError("gzip", err)
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18"): // the second is a skippable frame, as pzstd writes
		zs, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err == nil {
			t.release = append(t.release, zs.Close)
		}
		return archive{zs, "zstd"}, archiveError("zstd", err)
	case has(0, "BZh") && has(4, "1AY&SY"):
		return archive{bzip2.NewReader(r), "bzip2"}, nil
	case has(0, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is an old or password-protected Office document; save it as plain text, or a table as .xlsx without a password")
	case has(0, "\xfd7zXZ"):
		return nil, errors.New("xz archives are not read; unpack it, or pipe it in with xz -dc")
	case has(257, "ustar") && bytes.IndexByte(head, 0) >= 0:
		return nil, errors.New("this is a tar archive; unpack it first")
	}
	return nil, nil
}

// gzipMembers reads one member after the other. Like gzip itself, and unlike
// the library, it allows zero bytes after a member, as tapes and some servers add.
type gzipMembers struct {
	member *gzip.Reader
	r      *bufio.Reader
}

func (g gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if n > 0 && errors.Is(err, io.EOF) {
			return n, nil
		} else if !errors.Is(err, io.EOF) {
			return n, err
		}
		for c := byte(0); c == 0; {
			if c, err = g.r.ReadByte(); err != nil {
				return 0, err
			}
		}
		if err := errors.Join(g.r.UnreadByte(), g.member.Reset(g.r)); err != nil {
			return 0, err
		}
		g.member.Multistream(false)
	}
}

// archive words the errors of a decompressor.
type archive struct {
	r    io.Reader
	kind string
}

func (a archive) Read(p []byte) (int, error) {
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

// sticky repeats the first error, which bufio's Peek would otherwise swallow.
type sticky struct {
	r   io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

// decode knows UTF-16 by its mark, or else by the zero bytes of two ASCII characters.
func decode(r *bufio.Reader, head []byte) io.Reader {
	utf16 := func(order unicode.Endianness) io.Reader {
		return transform.NewReader(r, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
	}
	switch long := len(head) >= 4; {
	case bytes.HasPrefix(head, []byte(BOM)):
		_, _ = r.Discard(len(BOM)) // they were peeked
	case bytes.HasPrefix(head, []byte("\xff\xfe")), long && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return utf16(unicode.LittleEndian)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), long && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return utf16(unicode.BigEndian)
	}
	return r
}

// newlines turns "\r\n" and "\r" into "\n".
type newlines struct {
	r       io.Reader
	afterCR bool
}

func (l *newlines) Read(p []byte) (int, error) {
	for {
		n, err := l.r.Read(p)
		kept := l.convert(p[:n])
		if kept > 0 || n == 0 || err != nil {
			return kept, err
		}
	}
}

func (l *newlines) convert(p []byte) (kept int) {
	for rest := p; len(rest) > 0; {
		if l.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		line, rest, l.afterCR = bytes.Cut(rest, []byte{'\r'})
		if len(line) == len(p) {
			return len(p)
		}
		kept += copy(p[kept:], line)
		if l.afterCR {
			p[kept] = '\n'
			kept++
		}
	}
	return kept
}

// ToUTF8 returns b if it is UTF-8, and otherwise reads it as Windows-1252, a superset of Latin-1.
func ToUTF8(b []byte) []byte {
	if utf8.Valid(b) {
		return b
	}
	converted := make([]byte, 0, 2*len(b))
	for _, c := range b {
		converted = utf8.AppendRune(converted, charmap.Windows1252.DecodeByte(c))
	}
	return converted
}
