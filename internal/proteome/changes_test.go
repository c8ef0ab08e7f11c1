package proteome

import (
	"bytes"
	"context"
	"errors"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestTwoStretchesJoinToThatOfAllTheirBytes(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		first := rapid.SliceOf(rapid.Byte()).Draw(t, "first")
		second := bytes.Repeat(rapid.SliceOf(rapid.Byte()).Draw(t, "second"), rapid.IntRange(0, 5000).Draw(t, "times"))
		var a, b, whole stretch
		_, _ = a.Write(first)
		_, _ = b.Write(second)
		_, _ = whole.Write(append(first, second...))
		if a.then(b) != whole {
			t.Fatalf("got %v, want %v", a.then(b), whole)
		}
	})
}

// changingInput returns a file of 2 MB, and a function that puts other text in its middle and leaves its size and time as they were.
func changingInput(t *testing.T) (in *Input, change func(text string)) {
	const record = ">p\nAAAAAAAAAAAA\n"
	path := testkit.WriteFile(t, "in.fasta", strings.Repeat(record, 1<<17))
	source, err := File(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return &Input{Sources: []Source{source}}, func(text string) {
		before, statErr := os.Stat(path)
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err := errors.Join(statErr, err); err != nil {
			t.Fatal(err)
		}
		_, err = file.WriteAt([]byte(text), 1<<20+5)
		if err := errors.Join(err, file.Close(), os.Chtimes(path, before.ModTime(), before.ModTime())); err != nil {
			t.Fatal(err)
		}
	}
}

func TestNoRecordOfAChangedStreamIsGivenOut(t *testing.T) {
	for name, harm := range map[string]func(path string, change func(string)) error{
		"residue":   func(_ string, change func(string)) error { change("W"); return nil },
		"truncated": func(path string, _ func(string)) error { return os.Truncate(path, 1<<20) },
		"extended":  func(path string, _ func(string)) error { return os.Truncate(path, 2<<20+1) },
	} {
		in, change := changingInput(t)
		_, _, err := in.Checksums(t.Context())
		if err := errors.Join(err, harm(in.Sources[0].Name, change)); err != nil {
			t.Fatal(err)
		}
		err = in.Each(func(r Record) error {
			if string(r.Seq) != "AAAAAAAAAAAA" {
				t.Errorf("%s: %s was given out", name, r.Seq)
			}
			return nil
		})
		if !errors.Is(err, ErrChanged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAFileThatChangesDuringOrAfterItsSurveyIsRefused(t *testing.T) {
	for _, c := range []struct{ between, after string }{{"W", ""}, {"", "W"}, {"", "-"}, {"", "A"}} {
		in, change := changingInput(t)
		reader := NewReader(Locations(in.Sources), Options{})
		// The file is hashed first, and then scanned.
		surveyor := func(ctx context.Context, survey Survey) error {
			take := survey.Take
			survey.Take = func(i int, found Findings) error {
				change(c.between)
				return take(i, found)
			}
			return surveyHere(ctx, survey, reader.roots)
		}
		d, err := in.Divide(t.Context(), surveyor, nil, func(int64) int64 { return 300_000 })
		if err == nil {
			change(c.after)
			err = d.EachShard(t.Context(), func(shard Shard) error {
				return reader.ReadBatches(t.Context(), shard.Input, func([]Record) error { return nil })
			})
		}
		if same := c.after == "A"; same && err != nil || !same && !errors.Is(err, ErrChanged) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
