package output

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// smallFrames is a Sink that keeps what it is sent.
type smallFrames struct{ sent []string }

func (*smallFrames) Buffer() []byte { return make([]byte, 0, 4) }

func (s *smallFrames) Send(frame []byte) error {
	s.sent = append(s.sent, string(frame))
	return nil
}

func TestReserveKeepsARowInOneFrame(t *testing.T) {
	sink := &smallFrames{}
	frames := Frames{Sink: sink}
	for _, row := range []string{"ab", "cd", "e", "longer than a frame", "f"} {
		if err := frames.Reserve(len(row)); err != nil {
			t.Fatal(err)
		}
		frames.Bytes = append(frames.Bytes, row...)
	}
	err := errors.Join(frames.Flush(), frames.Flush())
	if err != nil || !slices.Equal(sink.sent, []string{"abcd", "e", "longer than a frame", "f"}) {
		t.Errorf("got %q, %v", sink.sent, err)
	}
}

func unpack(kind Compression, archive string) (string, error) {
	var r io.Reader = strings.NewReader(archive)
	switch kind {
	case Gzip:
		members, err := gzip.NewReader(r)
		if err != nil {
			return "", err
		}
		r = members
	case Zstd:
		frames, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
		if err != nil {
			return "", err
		}
		defer frames.Close()
		r = frames
	}
	text, err := io.ReadAll(r)
	return string(text), err
}

func TestMembersJoinIntoOneArchive(t *testing.T) {
	testkit.Check(t, "50", func(t *rapid.T) {
		kind := rapid.SampledFrom([]Compression{Plain, Gzip, Zstd}).Draw(t, "compression")
		pieces := rapid.SliceOfN(rapid.StringN(1, 12, -1), 1, 5).Draw(t, "pieces")
		compressor, err := NewCompressor(kind)
		if err != nil {
			t.Fatal(err)
		}
		sink := &smallFrames{}
		frames := &Frames{Sink: compressor.Wrap(sink)}
		var stream strings.Builder
		for _, piece := range pieces {
			if n, err := io.WriteString(io.MultiWriter(frames, compressor.Writer(&stream)), piece); n != len(piece) || err != nil {
				t.Fatalf("wrote %d bytes of %q: %v", n, piece, err)
			}
		}
		if err := frames.Flush(); err != nil {
			t.Fatal(err)
		}
		for _, archive := range []string{strings.Join(sink.sent, ""), stream.String()} {
			if got, err := unpack(kind, archive); got != strings.Join(pieces, "") || err != nil {
				t.Fatalf("got %q, %v", got, err)
			}
		}
	})
}

func TestSplitName(t *testing.T) {
	for name, want := range map[string]string{
		"a.tsv": "tsv/", "A.CSV.GZ": "csv/gz", "a.fasta.zst": "fasta/zst", "a.gz": "/gz", "a.gz.gz": "gz/gz", "v1.2/gz": "/", "": "/",
	} {
		if extension, compression := SplitName(name); extension+"/"+string(compression) != want {
			t.Errorf("%s: got %q and %q", name, extension, compression)
		}
	}
}

// listing returns the name and content of each file in a folder.
func listing(t *testing.T, dir string) (files string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		files += entry.Name() + "=" + testkit.Read(t, filepath.Join(dir, entry.Name())) + ";"
	}
	return files
}

func TestAFolderChangesWholeOrNotAtAll(t *testing.T) {
	full := errors.New("the disk is full")
	write := func(dir, text string, failure error) error {
		return WriteFolder(dir, map[string]func(io.Writer) error{
			"summary": func(w io.Writer) error {
				_, err := io.WriteString(w, text)
				return err
			},
			"table": func(w io.Writer) error {
				_, err := io.WriteString(w, text)
				return errors.Join(err, failure)
			},
		}, "summary")
	}
	dir := filepath.Join(t.TempDir(), "out")
	if err := write(dir, "first", full); !errors.Is(err, full) {
		t.Fatalf("got %v", err)
	}
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a new folder stays after a failure: %v", err)
	}
	for _, step := range []struct {
		text    string
		failure error
		want    string
	}{
		{"old", nil, "summary=old;table=old;"},
		{"lost", full, "summary=old;table=old;"},
		{"new", nil, "summary=new;table=new;"},
	} {
		if err := write(dir, step.text, step.failure); !errors.Is(err, step.failure) || listing(t, dir) != step.want {
			t.Errorf("%s: got %s, %v", step.text, listing(t, dir), err)
		}
	}
}

func TestErrorsNameTheUsersFile(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{dir, filepath.Join(dir, "absent", "out.tsv")} {
		err := WriteFile(name, nil)
		if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+name+": ") || strings.Contains(err.Error(), "partial") {
			t.Errorf("got %v", err)
		}
	}
}

func TestJSONIsIndentedAndNotEscaped(t *testing.T) {
	var got bytes.Buffer
	if err := WriteJSON(&got, []string{"Gln->pyro-Glu"}); err != nil || got.String() != "[\n  \"Gln->pyro-Glu\"\n]\n" {
		t.Errorf("got %q, %v", &got, err)
	}
}
