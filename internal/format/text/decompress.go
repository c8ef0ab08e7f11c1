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

// decompress recognises an archive by head, the first bytes of r. It returns nil if r is not compressed.
func (t *Reader) decompress(r *bufio.Reader, head []byte) (io.Reader, error) {
	has := func(offset int, magic string) bool {
		return len(head) >= offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case has(0, "\x1f\x8b"):
		members := &gzipMembers{r: r}
		return archiveReader{members, "gzip"}, archiveError("gzip", members.beginMember())
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18"): // the second is a skippable frame, as pzstd writes
		decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, archiveError("zstd", err)
		}
		t.release = append(t.release, decoder.Close)
		return archiveReader{decoder, "zstd"}, nil
	case has(0, "BZh") && has(4, "1AY&SY"):
		return archiveReader{bzip2.NewReader(r), "bzip2"}, nil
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

// gzipMembers reads one member after the other. Like gzip itself, and unlike
// the library, it allows zero bytes after a member, as tapes and some servers add.
type gzipMembers struct {
	member gzip.Reader
	r      *bufio.Reader
}

func (g *gzipMembers) beginMember() error {
	err := g.member.Reset(g.r)
	g.member.Multistream(false)
	return err
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		switch {
		case !errors.Is(err, io.EOF):
			return n, err
		case n > 0:
			return n, nil
		}
		for padding := byte(0); padding == 0; {
			if padding, err = g.r.ReadByte(); err != nil {
				return 0, err
			}
		}
		if err := errors.Join(g.r.UnreadByte(), g.beginMember()); err != nil {
			return 0, err
		}
	}
}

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
