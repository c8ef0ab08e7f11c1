package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// randomText shrinks by less than half, so that an archive of it has several pieces.
func randomText(size int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	text := make([]byte, size)
	for i := range text {
		text[i] = '0' + byte(random.IntN(64))
	}
	return text
}

// bgzipped makes members as bgzip does, but adds sizeError to the size that each states.
func bgzipped(text []byte, sizeError int) (archive []byte) {
	w, _ := gzip.NewWriterLevel(nil, gzip.HuffmanOnly)
	for _, part := range append(slices.Collect(slices.Chunk(text, 60_000)), nil) {
		var member bytes.Buffer
		w.Reset(&member)
		w.Extra = []byte("BC\x02\x00??")
		_, _ = w.Write(part) // A buffer cannot fail.
		_ = w.Close()
		binary.LittleEndian.PutUint16(member.Bytes()[16:], uint16(member.Len()-1+sizeError))
		archive = append(archive, member.Bytes()...)
	}
	return archive
}

// inZstdFrames puts a skippable frame before each, as pzstd does.
func inZstdFrames(text []byte, frameSize int) (archive []byte) {
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	for part := range slices.Chunk(text, frameSize) {
		archive = encoder.EncodeAll(part, append(archive, "\x50\x2a\x4d\x18\x04\x00\x00\x00size"...))
	}
	return archive
}

func TestArchivesGiveTheirTextInOrder(t *testing.T) {
	text := randomText(1500_000)
	// These blocks repeat one byte, and unpack to more than a decoder may be ahead by.
	withRun := slices.Concat(text[:700_000], bytes.Repeat([]byte("A"), 6<<20), text[700_000:])
	inTurns := slices.Concat(bgzipped(text[:900_000], 0), []byte(gzipped(string(text[900_000:999_000]))), bgzipped(text[999_000:], 0))
	for name, c := range map[string]struct{ archive, want []byte }{
		"bgzip":                  {bgzipped(text, 0), text},
		"bgzip with wrong sizes": {bgzipped(text, -5), text},
		"bgzip and gzip in turn": {inTurns, text},
		"bgzip with padding":     {append(bgzipped(text, 0), 0, 0), text},
		"one zstd frame":         {inZstdFrames(text, len(text)), text},
		"many zstd frames":       {inZstdFrames(withRun, 400_000), withRun},
		"zstd frames in bgzip":   {bgzipped(inZstdFrames(text, 100_000), 0), text},
	} {
		if got, err := readAll(iotest.HalfReader(bytes.NewReader(c.archive))); got != string(c.want) || err != nil {
			t.Errorf("%s: got %d of %d bytes, %v", name, len(got), len(c.want), err)
		}
	}
}

func TestOnlyWholeFramesWithinTheLimitMakeAPiece(t *testing.T) {
	text := randomText(3 * leastPiece)
	for name, c := range map[string]struct {
		archive   []byte
		wantWhole bool
	}{
		"bgzip":              {bgzipped(text, 0), true},
		"small zstd frames":  {inZstdFrames(text, 50_000), true},
		"a large zstd frame": {inZstdFrames(text, len(text)), false},
		"gzip":               {[]byte(gzipped("text")), false},
	} {
		format, _ := recogniseArchive(c.archive)
		r := bufio.NewReader(bytes.NewReader(c.archive))
		frames, areWhole := format.readFrames(nil, r, 2*leastPiece)
		rest, _ := io.ReadAll(r)
		if areWhole != c.wantWhole || !bytes.Equal(slices.Concat(frames, rest), c.archive) {
			t.Errorf("%s: took %d bytes and left %d of %d; whole: %v", name, len(frames), len(rest), len(c.archive), areWhole)
		}
	}
}

func TestAFaultInAnyPieceComesAfterTheTextBeforeIt(t *testing.T) {
	text := randomText(1500_000)
	broken := errors.New("the disk is broken")
	for kind, archive := range map[string][]byte{"gzip": bgzipped(text, 0), "zstd": inZstdFrames(text, 60_000)} {
		for _, at := range []int{100, leastPiece + 70_001, len(archive) - 100} {
			damaged := slices.Clone(archive)
			damaged[at] ^= 0x55
			for want, r := range map[string]io.Reader{
				kind + " archive is truncated": bytes.NewReader(archive[:at]),
				kind + " archive is ":          bytes.NewReader(damaged),
				broken.Error():                 io.MultiReader(bytes.NewReader(archive[:at]), iotest.ErrReader(broken)),
			} {
				got, err := readAll(r)
				sound := max(0, at-100_000)
				if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(got, string(text[:sound])) {
					t.Errorf("%s at %d: got %d bytes and %v, want %s", kind, at, len(got), err, want)
				}
			}
		}
	}
}

func TestReadingAheadDoesNotDelayTheRefusalOfABomb(t *testing.T) {
	frame := inZstdFrames(bytes.Repeat([]byte("A"), 8<<20), 8<<20)
	r, err := NewReader(bytes.NewReader(bytes.Repeat(frame, 20_000)))
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if n, err := io.Copy(io.Discard, r); n > 2*maxStreamRatio*bufferSize || err == nil {
		t.Errorf("got %d bytes and %v", n, err)
	}
}
