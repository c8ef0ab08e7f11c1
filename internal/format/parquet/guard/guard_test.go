package guard

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

type row struct {
	Optional *int32  `parquet:"optional"`
	Label    string  `parquet:"label,dict"`
	Delta    int64   `parquet:"delta,delta"`
	Lengths  string  `parquet:"lengths"`
	Prefixed string  `parquet:"prefixed,delta"`
	Flag     bool    `parquet:"flag"`
	List     []int32 `parquet:"list"`
}

func write[T any](t *testing.T, rows []T, options ...parquet.WriterOption) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, options...); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func check(data []byte) error {
	file, err := Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return err
	}
	return file.CheckPages()
}

func TestSoundPagesPass(t *testing.T) {
	for _, n := range []int{1, 2, 33, 129, 130, 20_000} {
		rows := make([]row, n)
		for i := range rows {
			rows[i] = row{
				Label: fmt.Sprint(i % 7), Delta: int64(i * i), Lengths: fmt.Sprint(i),
				Prefixed: fmt.Sprint("P", i*i), Flag: i%3 == 0, List: make([]int32, i%4),
			}
			if i%5 > 1 {
				rows[i].Optional = new(int32(i))
			}
		}
		for version := 1; version <= 2; version++ {
			if err := check(write(t, rows, parquet.DataPageVersion(version), parquet.Compression(&parquet.Gzip))); err != nil {
				t.Errorf("%d rows in pages of version %d: %v", n, version, err)
			}
		}
	}
}

// Each column has 20,000 equal values, whose count takes three bytes in a run or a delta header.
func TestForgedCountsAreRefused(t *testing.T) {
	const rows, forged = 20_000, 1_000_000
	type (
		optional struct{ V *int32 }
		label    struct {
			V string `parquet:",dict"`
		}
		delta struct {
			V int32 `parquet:",delta"`
		}
		prefixed struct {
			V string `parquet:",delta"`
		}
	)
	run := func(n uint64) []byte { return binary.AppendUvarint(nil, n<<1) }
	header := func(n uint64) []byte { return binary.AppendUvarint([]byte{0x80, 1, 4}, n) }
	for version := 1; version <= 2; version++ {
		options := []parquet.WriterOption{parquet.DataPageVersion(version), parquet.PageBufferSize(1 << 20)}
		for name, c := range map[string]struct {
			file  []byte
			count func(uint64) []byte
		}{
			"levels":     {write(t, make([]optional, rows), options...), run},
			"dictionary": {write(t, make([]label, rows), options...), run},
			"deltas":     {write(t, make([]delta, rows), options...), header},
			"lengths":    {write(t, make([]struct{ V string }, rows), options...), header},
			"prefixes":   {write(t, make([]prefixed, rows), options...), header},
		} {
			footer := len(c.file) - 8 - int(binary.LittleEndian.Uint32(c.file[len(c.file)-8:]))
			refused := false
			for at := range footer {
				if bytes.HasPrefix(c.file[at:], c.count(rows)) {
					file := bytes.Clone(c.file)
					copy(file[at:], c.count(forged))
					refused = refused || errors.Is(check(file), errCount)
				}
			}
			if err := check(c.file); err != nil || !refused {
				t.Errorf("%s, version %d: the sound file gave %v, and a forged one was refused: %t", name, version, err, refused)
			}
		}
	}
}

func TestRepeatedPrefixesCountAsUnpacked(t *testing.T) {
	type prefixed struct {
		V string `parquet:",delta"`
	}
	rows := make([]prefixed, 4000)
	for i := range rows {
		rows[i].V = strings.Repeat("A", 10_000)
	}
	if err := check(write(t, rows, parquet.PageBufferSize(64<<20))); err == nil || !strings.Contains(err.Error(), "would unpack to") {
		t.Errorf("got %v", err)
	}
}
