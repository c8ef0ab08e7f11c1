package rowzip

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// simulatedRows are those of a digest of random proteins, with two missed cleavages.
func simulatedRows(size int) (rows []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for protein := 0; len(rows) < size; protein++ {
		var seq []byte
		cuts := []int{0}
		for len(seq) < 400 {
			seq = append(seq, "ACDEFGHIKLMNPQRSTVWY"[random.IntN(20)])
			if last := seq[len(seq)-1]; last == 'K' || last == 'R' {
				cuts = append(cuts, len(seq))
			}
		}
		for i, start := range cuts {
			for missed, end := range cuts[i+1 : min(i+4, len(cuts))] {
				mass := 110 * (float64(end-start) + random.Float64())
				rows = fmt.Appendf(rows, "sp|P%05d|NAME_YEAST\t%d\t%d\t%d\t%s\t%.5f\n", protein, start+1, end, missed, seq[start:end], mass)
			}
		}
	}
	return rows[:size]
}

// mixedText has stretches of random bytes, some of them very rare, and repeats of any length and distance.
func mixedText(seed uint64, size int) (text []byte) {
	random := rand.New(rand.NewPCG(seed, 0))
	longest := 1 << random.IntN(18)
	for len(text) < size {
		length := 1 + random.IntN(1+longest>>random.IntN(8))
		distance := 1 + random.IntN(1<<random.IntN(17))
		kind := random.IntN(4)
		for range min(length, size-len(text)) {
			switch {
			case kind < 2 && distance <= len(text):
				text = append(text, text[len(text)-distance])
			case kind == 2 && seed%2 == 0:
				text = append(text, byte(random.Uint32()))
			default:
				text = append(text, 'A'+byte(random.ExpFloat64()*1.5))
			}
		}
	}
	return text
}

func gunzip(archive []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(archive))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func TestLibrariesReadAnyTextBack(t *testing.T) {
	var g Gzip
	var z Zstd
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	defer decoder.Close()
	testkit.Check(t, "150", func(t *rapid.T) {
		size := rapid.SampledFrom([]int{0, 0, 50, 500, 5000, 40_000, zstdBlockSize, gzipBlockSize}).Draw(t, "size")
		text := mixedText(rapid.Uint64().Draw(t, "seed"), size+rapid.IntRange(0, 100).Draw(t, "more"))
		if got, err := gunzip(g.Append(nil, text)); !bytes.Equal(got, text) || err != nil {
			t.Fatalf("gzip: got %d of %d bytes, %v", len(got), len(text), err)
		}
		if got, err := decoder.DecodeAll(z.Append(nil, text), nil); !bytes.Equal(got, text) || err != nil {
			t.Fatalf("zstd: got %d of %d bytes, %v", len(got), len(text), err)
		}
	})
}

// These have decoders of their own, which are stricter than Go's in places. Python's is zlib, which R uses too.
func TestOtherProgramsReadTheArchives(t *testing.T) {
	texts := [][]byte{simulatedRows(300_000), nil, []byte("a"), make([]byte, 200_000), bytes.Repeat([]byte("ABCDEFGHI"), 50)}
	for seed := range uint64(60) {
		texts = append(texts, mixedText(seed, 1<<(seed%19)))
	}
	var gzipped, zstded []byte
	var g Gzip
	var z Zstd
	for _, text := range texts {
		gzipped, zstded = g.Append(gzipped, text), z.Append(zstded, text)
	}
	for _, reader := range []struct {
		archive []byte
		args    []string
	}{
		{gzipped, []string{"gzip", "-dc"}},
		{gzipped, []string{"python3", "-c", "import gzip, sys; sys.stdout.buffer.write(gzip.open(sys.stdin.buffer).read())"}},
		{zstded, []string{"zstd", "-dc"}},
	} {
		t.Run(reader.args[0], func(t *testing.T) {
			if _, err := exec.LookPath(reader.args[0]); err != nil {
				t.Skip(err)
			}
			cmd := exec.CommandContext(t.Context(), reader.args[0], reader.args[1:]...)
			cmd.Stdin = bytes.NewReader(reader.archive)
			if got, err := cmd.Output(); !bytes.Equal(got, slices.Concat(texts...)) || err != nil {
				t.Errorf("got %d bytes, %v", len(got), err)
			}
		})
	}
}

func TestAnArchiveDoesNotDependOnEarlierTexts(t *testing.T) {
	rows := simulatedRows(60_000)
	var g Gzip
	var z Zstd
	z.Append(g.Append(nil, rows[100:]), rows[100:])
	if !bytes.Equal(g.Append(nil, rows), new(Gzip).Append(nil, rows)) || !bytes.Equal(z.Append(nil, rows), new(Zstd).Append(nil, rows)) {
		t.Error("a used compressor gives other bytes than a new one")
	}
}

func TestRowsShrinkAsWellAsWithALibrary(t *testing.T) {
	rows := simulatedRows(gzipBlockSize)
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	most := len(encoder.EncodeAll(rows, nil)) * 11 / 10
	if gzipped, zstded := len(new(Gzip).Append(nil, rows)), len(new(Zstd).Append(nil, rows)); max(gzipped, zstded) > most {
		t.Errorf("gzip takes %d bytes and zstd %d, but at most %d are wanted", gzipped, zstded, most)
	}
}

func TestSkippingAgreesWithALookAtEachByte(t *testing.T) {
	testkit.Check(t, "500", func(t *rapid.T) {
		text := append(rapid.SliceOfN(rapid.SampledFrom([]byte("0123456789\t.\x0b\x8a\x00\x01\n\xc3A")), 16, 16).Draw(t, "text"), 'A')
		if got, want := skipNumbers(wordAt(text, 0), wordAt(text, 8)), slices.IndexFunc(text, worthLooking); got != want {
			t.Fatalf("skipped %d bytes of %q, not %d", got, text, want)
		}
	})
}

func BenchmarkRows(b *testing.B) {
	rows := simulatedRows(gzipBlockSize)
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	library := func(dst, text []byte) []byte { return encoder.EncodeAll(text, dst) }
	for name, compress := range map[string]func(dst, text []byte) []byte{
		"gzip": new(Gzip).Append, "zstd": new(Zstd).Append, "the library's zstd": library,
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(rows)))
			for archive := []byte(nil); b.Loop(); {
				archive = compress(archive[:0], rows)
			}
		})
	}
}
