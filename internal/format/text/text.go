// Package text opens text files as people have them: compressed or not, in
// UTF-8 or UTF-16, with any line ends.
package text

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	// BOM is the byte-order mark in UTF-8.
	BOM = "\uFEFF"

	bufferSize = 64 << 10
	// sniffSize is how much of a file is looked at to recognise it. It reaches the magic number of a tar archive.
	sniffSize = 262
	// maxLayers allows for a download that was compressed once more on its way.
	maxLayers = 2
)

// Reader yields text in which every line ends with "\n", without a leading
// byte-order mark. Bytes that are not UTF-8 pass unchanged; see ToUTF8.
type Reader struct {
	io.Reader
	release []func()
}

// NewReader recognises compression and encoding by content, not by name. Other goroutines unpack
// an archive ahead of the caller, until Close. They never read from r themselves.
func NewReader(r io.Reader) (*Reader, error) {
	t := &Reader{}
	if err := t.open(r); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// open removes one layer of compression after another, until it finds text.
func (t *Reader) open(r io.Reader) error {
	// packedBytes is nil unless the file is compressed.
	var packedBytes *int64
	for layer := range maxLayers + 1 {
		buffered := bufio.NewReaderSize(&stickyErrorReader{r: r}, bufferSize)
		head, _ := buffered.Peek(sniffSize) // an error comes again after these bytes
		switch format := binaryFormat(head); {
		case format != "" && layer > 0:
			return fmt.Errorf("this is %s, compressed once more; unpack it first", format)
		case format != "":
			return &Binary{Format: format, Content: buffered}
		}
		format, err := recogniseArchive(head)
		if err != nil {
			return err
		}
		if format == nil {
			t.Reader = guardAgainstBomb(&newlineReader{r: decode(buffered, head)}, packedBytes)
			return nil
		}
		u := newUnpacker(buffered, *format)
		t.release = append(t.release, u.close)
		packedBytes = cmp.Or(packedBytes, &u.packedBytes)
		r = u
	}
	return errors.New("the file is compressed more than twice; unpack it first")
}

// Close ends the decoders. It does not close the underlying reader.
func (t *Reader) Close() {
	for _, release := range t.release {
		release()
	}
	t.release = nil
}

// stickyErrorReader repeats the first error, which bufio's Peek would otherwise swallow.
type stickyErrorReader struct {
	r   io.Reader
	err error
}

func (s *stickyErrorReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

// decode converts r to UTF-8 without a byte-order mark. It recognises UTF-16
// by its mark, or else by the zero bytes of two ASCII characters.
func decode(r *bufio.Reader, head []byte) io.Reader {
	switch {
	case bytes.HasPrefix(head, []byte(BOM)):
		_, _ = r.Discard(len(BOM)) // they were peeked
	case bytes.HasPrefix(head, []byte("\xff\xfe")), len(head) >= 4 && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), len(head) >= 4 && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(r)
	}
	return r
}

// newlineReader turns "\r\n" and "\r" into "\n".
type newlineReader struct {
	r       io.Reader
	afterCR bool
}

// Read returns no bytes if all that it got was the second half of a "\r\n".
func (l *newlineReader) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	return l.convert(p[:n]), err
}

// convert rewrites the line ends of p in place, and returns its new length.
func (l *newlineReader) convert(p []byte) (kept int) {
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
	if !utf8.Valid(b) {
		b, _ = charmap.Windows1252.NewDecoder().Bytes(b) // every byte has a character
	}
	return b
}
