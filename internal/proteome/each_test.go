package proteome

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
)

// eachPlainly is the plain twin of Each: one reader goes through each source.
func eachPlainly(in *Input, take func(Record) error) error {
	s := newSelector(in.Options)
	for _, source := range in.Sources {
		file, err := source.Open()
		if err != nil {
			return err
		}
		defer file.Close()
		reader, err := fasta.NewReader(file, source.Name, in.Dialect)
		if err != nil {
			return err
		}
		defer reader.Close()
		report := scanReport{sample: new(fasta.Composition)}
		err = s.scan(reader, source.Name, in.records, &report, func(r Record) error {
			in.warnOf(source.Name, 0, report.suspicions)
			report.suspicions = suspicions{}
			return take(r)
		})
		in.add(source.Name, 0, report)
		if err != nil {
			return err
		}
	}
	return in.checkListed()
}

// eachWithPreparedSequence is Each, but passes on the sequence that prepare has seen.
func eachWithPreparedSequence(in *Input, take func(Record) error) error {
	return EachPrepared(in, func(r Record) []byte { return bytes.Clone(r.Seq) }, func(r Record, seq []byte) error {
		r.Seq = seq
		return take(r)
	})
}

// transcript has all that a reading lets its caller see, in order.
func transcript(in Input, each func(*Input, func(Record) error) error) string {
	var log strings.Builder
	in.Warn = func(message string) { fmt.Fprintln(&log, message) }
	err := each(&in, func(r Record) error {
		fmt.Fprintf(&log, "%s:%d %d %q %q\n", r.File, r.Line, r.Number, r.Header, r.Seq)
		return nil
	})
	fmt.Fprintln(&log, in.Counts, err)
	if residue, ok := errors.AsType[*fasta.ResidueError](err); ok {
		fmt.Fprintln(&log, residue.Text)
	}
	return log.String()
}

func drawFASTA(t *rapid.T) []byte {
	usual := []string{">a", ">sp|P1|B x", ">c \xe9\xe9\xe9\xe9", "MKWVTFISLLLLFSSAYSR", "ACGTACGTACGTACGT", "PEPTIDEK", ">d"}
	odd := []string{
		"", "; note", "# note", " >indented", `">a, ""b"""`, "mkwv 12 ak*",
		"P12345 lost", "\uFEFF>joined", ">P1;x", strings.Repeat("K", 300),
	}
	bad := []string{"MKWVTFISLL-W", "MK>a", "@read", "\x00"}
	kinds := [][]string{usual, usual, usual, usual, usual, odd}
	if rapid.IntRange(0, 3).Draw(t, "damage") == 0 {
		kinds = append(kinds, append(bad, usual...))
	}
	ends := rapid.SampledFrom([][]string{{"\n"}, {"\r\n"}, {"\r"}, {"\n", "\r\n", "\r"}}).Draw(t, "line ends")
	starts := []string{">first\n", ">first\n", "\uFEFF>first\n", "; note\n\n>first\n", "@r\nMK\n+\n>>\n", ""}
	text := rapid.SampledFrom(starts).Draw(t, "start")
	for range rapid.IntRange(0, 120).Draw(t, "lines") {
		text += rapid.SampledFrom(rapid.SampledFrom(kinds).Draw(t, "kind")).Draw(t, "line") + rapid.SampledFrom(ends).Draw(t, "end")
	}
	return []byte(text[:max(0, len(text)-rapid.IntRange(0, 2).Draw(t, "cut off"))])
}

func drawSource(t *rapid.T, path string) Source {
	data := drawFASTA(t)
	switch rapid.SampledFrom([]string{"file", "file", "stream", "broken stream", "gzip"}).Draw(t, "form") {
	case "stream":
		return Source{Name: "stream", Open: func() (io.ReadCloser, error) {
			return io.NopCloser(iotest.HalfReader(bytes.NewReader(data))), nil
		}}
	case "broken stream":
		return Source{Name: "broken", Open: func() (io.ReadCloser, error) {
			return io.NopCloser(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(io.ErrUnexpectedEOF))), nil
		}}
	case "gzip":
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, gzip.HuffmanOnly)
		_, _ = w.Write(data)
		_ = w.Close()
		data = packed.Bytes()
	}
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	source, err := File(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

func TestBlocksGiveWhatOneReaderGives(t *testing.T) {
	dir := t.TempDir()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	rapid.Check(t, func(t *rapid.T) {
		var in Input
		for i := range rapid.IntRange(1, 2).Draw(t, "sources") {
			in.Sources = append(in.Sources, drawSource(t, filepath.Join(dir, fmt.Sprint(i))))
		}
		in.Options = rapid.SampledFrom([]Options{
			{}, {KeepEmpty: true}, {Only: []string{"P1", "x"}}, {Watched: []string{"a"}}, {LowerCase: "k"}, {Dialect: fasta.RPG},
		}).Draw(t, "options")
		want := transcript(in, eachPlainly)
		for _, usual := range []int{1, 7, 16, 33, 100, 500} {
			in.blockSizes = blockSizes{usual: usual, most: rapid.SampledFrom([]int{200, 2000}).Draw(t, "most")}
			if got := transcript(in, eachWithPreparedSequence); got != want {
				t.Fatalf("blocks of %+v give\n%s\nwant\n%s", in.blockSizes, got, want)
			}
		}
	})
}

// The second record's preparation holds up its block until a later block is being parsed too.
func TestBlocksAreParsedAtTheSameTime(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	filler := strings.Repeat(">p\nMKWVTFISLL\n", 20)
	text := ">p\nM\n>early\nM\n" + filler + ">late\nM\n" + filler
	path := filepath.Join(t.TempDir(), "db.fasta")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := File(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	for _, source := range []Source{file, Stream("stream", strings.NewReader(text))} {
		in := &Input{Sources: []Source{source}, blockSizes: blockSizes{usual: 100, most: 1000}}
		met := make(chan struct{})
		meet := func(r Record) struct{} {
			switch string(r.Header) {
			case "early":
				<-met
			case "late":
				close(met)
			}
			return struct{}{}
		}
		err := EachPrepared(in, meet, func(Record, struct{}) error { return nil })
		if err != nil || in.Proteins != 43 || in.BytesRead != int64(len(text)) {
			t.Errorf("%s: %d proteins in %d bytes: %v", source.Name, in.Proteins, in.BytesRead, err)
		}
	}
}

func TestAnErrorDoesNotWaitForThePipeToEnd(t *testing.T) {
	pipe, feed := io.Pipe()
	defer func() { _ = feed.Close() }()
	go func() { _, _ = io.WriteString(feed, ">a\nMK-W\n"+strings.Repeat(">p\nMKWV\n", 40)) }()
	in := &Input{Sources: []Source{Stream("pipe", pipe)}, blockSizes: blockSizes{usual: 300, most: 1000}}
	err := in.Each(func(Record) error { return nil })
	if fault, ok := errors.AsType[*fasta.Error](err); !ok || fault.Line != 2 {
		t.Error(err)
	}
}
