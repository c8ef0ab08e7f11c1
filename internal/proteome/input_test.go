package proteome

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func inputOf(options Options, texts ...string) *Input {
	in := &Input{Options: options}
	for i, text := range texts {
		in.Sources = append(in.Sources, Stream(fmt.Sprint("file", i), strings.NewReader(text)))
	}
	return in
}

func TestRecordsAreSelectedNumberedAndCounted(t *testing.T) {
	for _, c := range []struct {
		options Options
		taken   string
		counts  Counts
		message string
	}{
		{Options{}, "0:MKW 2:PEPTIDE ", Counts{Proteins: 2, Residues: 10, Empty: 1}, "file0:3: protein empty has no sequence"},
		{Options{Watched: []string{"empty"}}, "0:MKW 1: 2:PEPTIDE ", Counts{Proteins: 2, Residues: 10, Empty: 1}, "has no sequence"},
		{Options{KeepEmpty: true}, "0:MKW 1: 2:PEPTIDE ", Counts{Proteins: 3, Residues: 10}, ""},
		{
			Options{Only: []string{"P1", "x", "x"}}, "2:PEPTIDE ", Counts{Proteins: 1, Residues: 7, Unlisted: 2},
			"not in the input: 1 of 2 (x)",
		},
		{
			Options{Only: strings.Fields("u v w x y z")}, "", Counts{Unlisted: 3},
			"none of the listed proteins is in the input (u, v, w, x, y, ...)",
		},
	} {
		var taken, messages string
		in := inputOf(c.options, ">a\nMKW\n>empty\n", ">sp|P1|B\nPEPTIDE\n")
		in.Warn = func(message string) { messages += message }
		err := in.Each(func(r Record) error {
			taken += fmt.Sprintf("%d:%s ", r.Number, r.Seq)
			return nil
		})
		if taken != c.taken || in.Counts != c.counts || !strings.Contains(fmt.Sprint(messages, err), c.message) {
			t.Errorf("%+v: took %q, counted %+v, warned %q: %v", c.options, taken, in.Counts, messages, err)
		}
	}
}

func TestOnlyAFewEmptyRecordsAreNamed(t *testing.T) {
	text := strings.Repeat(">empty\n", 4) + ">a\nMKW\n"
	in := inputOf(Options{}, text, text, text)
	warnings := 0
	in.Warn = func(string) { warnings++ }
	if err := in.Each(func(Record) error { return nil }); err != nil || warnings != 5 || in.Empty != 12 {
		t.Errorf("%d warnings of %d empty records: %v", warnings, in.Empty, err)
	}
}

func TestOnlyARepeatOfNameAndSequenceIsLeftOut(t *testing.T) {
	var numbers []uint64
	warnings, err := inputOf(Options{}, ">a\nMKW\n>b\nMKW\n", ">a again\nMKW\n>a\nMKE\n").EachDistinct(func(r Record) error {
		numbers = append(numbers, r.Number)
		return nil
	})
	if err != nil || !slices.Equal(numbers, []uint64{0, 1, 3}) || len(warnings) == 0 {
		t.Errorf("took %v, and warned %q: %v", numbers, warnings, err)
	}
}

func TestAPipeIsSentInBatchesAndHashedOnTheWay(t *testing.T) {
	const records = 700
	sequence := strings.Repeat("MKWVE", 200)
	text := strings.Repeat(">p\n"+sequence+"\n", records)
	division, err := inputOf(Options{}, text).Divide(t.Context(), nil, nil, func(int64) int64 { return 1 << 20 })
	if err != nil {
		t.Fatal(err)
	}
	var sizes []int
	err = division.EachShard(t.Context(), func(shard Shard) error {
		return NewReader(nil, Options{}).ReadBatches(t.Context(), shard.Input, func(batch []Record) error {
			sizes = append(sizes, len(batch))
			isDamaged := func(r Record) bool { return string(r.Header)+string(r.Seq) != "p"+sequence }
			if shard.Piped == "" || slices.ContainsFunc(batch, isDamaged) {
				t.Errorf("batch %d is damaged, or its shard has no checksum", len(sizes))
			}
			return nil
		})
	})
	// A record has 1,001 bytes, so 261 of them fit 256 KiB.
	if err != nil || !slices.Equal(sizes, []int{261, 261, 178}) {
		t.Errorf("the batches have %v records: %v", sizes, err)
	}
	if got := division.Checksums[0]; got.Bytes != int64(len(text)) || got.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(text))) {
		t.Errorf("the checksum is %+v", got)
	}
}
