package text

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"
)

func gzipped(text string) string {
	var archive bytes.Buffer
	w := gzip.NewWriter(&archive)
	_, _ = io.WriteString(w, text) // a buffer cannot fail
	_ = w.Close()
	return archive.String()
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = order.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func readAll(r io.Reader) (string, error) {
	decoded, err := NewReader(r)
	if err != nil {
		return "", err
	}
	defer decoded.Close()
	text, err := io.ReadAll(decoded)
	return string(text), err
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const want = "PAR1 é\n\nb\n"
	encoder, _ := zstd.NewWriter(nil)
	frame := string(encoder.EncodeAll([]byte(want), nil))
	for name, file := range map[string]string{
		"plain":                want,
		"mixed line ends":      "PAR1 é\r\n\rb\r",
		"byte-order mark":      BOM + want,
		"UTF-16LE":             inUTF16(binary.LittleEndian, BOM+"PAR1 é\r\n\r\nb\r\n"),
		"UTF-16BE, no mark":    inUTF16(binary.BigEndian, want),
		"gzip, padded members": gzipped(want[:3]) + "\x00\x00" + gzipped(want[3:]) + "\x00",
		"zstd in gzip":         gzipped(frame),
		"skippable zstd frame": "\x50\x2a\x4d\x18\x01\x00\x00\x00x" + frame,
	} {
		for _, r := range []io.Reader{strings.NewReader(file), iotest.OneByteReader(strings.NewReader(file))} {
			if got, err := readAll(r); got != want || err != nil {
				t.Errorf("%s: got %q, %v", name, got, err)
			}
		}
	}
}

func TestWhatIsNoTextIsNamed(t *testing.T) {
	for want, file := range map[string]string{
		"a Parquet file, not text":  "PAR1\x15\x00",
		"compressed once more":      gzipped("PK\x03\x04"),
		"more than twice":           gzipped(gzipped(gzipped("a"))),
		"xz archives are not read":  "\xfd7zXZ\x00",
		"this is a tar archive":     strings.Repeat("\x00", 257) + "ustar",
		"gzip archive is truncated": gzipped("some text")[:15],
		"bzip2 archive is":          "BZh91AY&SY",
	} {
		if _, err := readAll(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestABinaryFileCanBeReadOnAtAnyOffset(t *testing.T) {
	file := "PK\x03\x04" + strings.Repeat("x", 2*bufferSize) + "end"
	pipe := strings.NewReader(file)
	_, err := NewReader(pipe)
	found, ok := errors.AsType[*Binary](err)
	if !ok || found.Format != Zip {
		t.Fatalf("got %v", err)
	}
	whole, release, err := RandomAccess(pipe, found.Content)
	if err != nil {
		t.Fatal(err)
	}
	defer release()
	if err := iotest.TestReader(io.NewSectionReader(whole, int64(len(file))-4, 4), []byte("xend")); err != nil {
		t.Errorf("%d bytes: %v", whole.Size(), err)
	}
}

func allLines(r io.Reader) (got []string, last int, err error) {
	lines := NewLines(r, 1<<20)
	for {
		line, err := lines.Next()
		if err != nil {
			return got, lines.Number, err
		}
		got = append(got, string(line))
	}
}

func TestLines(t *testing.T) {
	long := strings.Repeat("A", 5*bufferSize)
	for _, want := range [][]string{{"a"}, {"", "a", "", "b"}, {"a", long, "b", long}} {
		for _, end := range []string{"", "\n"} {
			got, last, err := allLines(iotest.HalfReader(strings.NewReader(strings.Join(want, "\n") + end)))
			if !slices.Equal(got, want) || last != len(want) || !errors.Is(err, io.EOF) {
				t.Errorf("got %.5q up to line %d, %v; want %.5q", got, last, err, want)
			}
		}
	}
}

func TestALineThatWasCutShortIsNotReturned(t *testing.T) {
	got, last, err := allLines(io.MultiReader(strings.NewReader("whole\ncut sh"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	if !slices.Equal(got, []string{"whole"}) || last != 2 || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %q up to line %d, %v", got, last, err)
	}
}

func TestReadAtMostLimitsTheUnpackedText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(gzipped("caf\xe9 \x80\r\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadAtMost(path, 7); string(got) != "café €\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := ReadAtMost(path, 6); err == nil || !strings.HasPrefix(err.Error(), path+": the file is over") {
		t.Errorf("got %v", err)
	}
}

func TestElements(t *testing.T) {
	const file = `<?xml version="1.0" encoding="ISO-8859-1"?><a xmlns:n="n"><n:v>1</n:v><b><v>2</v></b><w>3</w></a>`
	elements := NewElements(strings.NewReader(file), "v")
	var first, second, third string
	err := errors.Join(elements.Next(&first), elements.Next(&second))
	if err != nil || first != "1" || second != "2" || !errors.Is(elements.Next(&third), io.EOF) {
		t.Errorf("got %q, %q and %q, %v", first, second, third, err)
	}
}

func TestOnlyALargePartThatShrankTooWellIsABomb(t *testing.T) {
	for _, c := range []struct {
		packed, unpacked uint64
		isBomb           bool
	}{
		{1, 32 << 20, false},
		{1, 32<<20 + 1, true},
		{1 << 20, 200 << 20, false},
		{1 << 20, 201 << 20, true},
	} {
		if err := CheckInflation("a part", c.packed, c.unpacked); (err != nil) != c.isBomb {
			t.Errorf("%d bytes from %d: %v", c.unpacked, c.packed, err)
		}
	}
}
