package proteome

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// outcome is all that a job learns of its input.
type outcome struct {
	log    []string
	warned []string
}

func (o *outcome) take(r Record) error {
	o.log = append(o.log, fmt.Sprintf("%s #%d %q %s", r.Label(), r.Number, r.Header, r.Seq))
	return nil
}

func (o *outcome) end(in *Input, err error) string {
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(strings.Join(o.log, "\n"), in.Counts, o.warned)
}

func TestShardsAreTheWholeInput(t *testing.T) {
	dir, ctx := t.TempDir(), t.Context()
	lines := []string{
		">a", ">b x>y", ">sp|P1|c", " >indented", "\uFEFF>joined", ">P1;late",
		"MKWV", "mk 10 wv", "PEPTIDEKPEPTIDER", "", ";note", "# note",
	}
	testkit.Check(t, "100", func(t *rapid.T) {
		var sources []Source
		for i := range rapid.IntRange(1, 3).Draw(t, "files") {
			text := slices.Concat([]string{rapid.SampledFrom([]string{">first", "; note\n>first"}).Draw(t, "start")},
				rapid.SliceOfN(rapid.SampledFrom(lines), 0, 30).Draw(t, "lines"))
			if rapid.IntRange(0, 9).Draw(t, "fault") == 9 {
				text = slices.Insert(text, rapid.IntRange(1, len(text)).Draw(t, "at"), "MK-W")
			}
			path := filepath.Join(dir, fmt.Sprint(i))
			lineEnd := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "end")
			if err := os.WriteFile(path, []byte(strings.Join(text, lineEnd)), 0o600); err != nil {
				t.Fatal(err)
			}
			source, err := File(ctx, path)
			if err != nil {
				t.Fatal(err)
			}
			sources = append(sources, source)
		}
		options := Options{Only: rapid.SampledFrom([][]string{nil, {"P1", "a"}}).Draw(t, "only")}
		size := rapid.Int64Range(1, 200).Draw(t, "size")
		begin := func() (*Input, *outcome) {
			o := new(outcome)
			return &Input{Sources: sources, Options: options, Warn: func(m string) { o.warned = append(o.warned, m) }}, o
		}
		in, whole := begin()
		want := whole.end(in, in.Each(whole.take))
		var partitions [2][]int
		for i, reachable := range []bool{false, true} {
			in, divided := begin()
			read := func() error {
				d, err := in.Divide(ctx, nil, nil, func(int64) int64 { return size })
				if err != nil {
					return err
				}
				reader := NewReader(nil, options)
				if reachable {
					d.reachable = true
					reader.roots = Locations(sources)
				}
				return d.EachShard(ctx, func(shard Shard) error {
					err := reader.read(ctx, shard.Input, divided.take)
					partitions[i] = append(partitions[i], len(divided.log))
					return err
				})
			}
			if got := divided.end(in, read()); got != want {
				t.Fatalf("got\n%s\nwant\n%s", got, want)
			}
		}
		if !slices.Equal(partitions[0], partitions[1]) {
			t.Fatalf("the shards depend on who reads them: %v", partitions)
		}
	})
}

func FuzzShard(f *testing.F) {
	f.Add([]byte(`[{"to":8}]` + "\n\x00\x01\x01\x03aMKW"))
	f.Add([]byte(`[{"file":{"location":"in.fasta"},"from":-1}]`))
	f.Fuzz(func(t *testing.T, input []byte) {
		_ = NewReader(nil, Options{}).read(t.Context(), input, func(r Record) error {
			if len(r.Header)+len(r.Seq) > len(input) {
				t.Error("a record is larger than its task")
			}
			return nil
		})
	})
}
