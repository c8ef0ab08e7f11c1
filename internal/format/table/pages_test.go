package table

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestPagesAreTriedBeforeTheyAreUnpacked(t *testing.T) {
	testkit.Slow(t)
	const length = 100_000
	// claim is how a header gives the size of a page of the one text.
	claim := func(size int64) string { return string(binary.AppendVarint([]byte{0x15}, size)) }
	type row struct {
		Sequence string  `parquet:"peptide.seq,plain"`
		Mass     float64 `parquet:"mass"`
	}
	for _, codec := range []compress.Codec{&parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw} {
		for version := 1; version <= 2; version++ {
			rows := []row{{Sequence: strings.Repeat("A", length)}}
			file := parquetOf(t, rows, parquet.Compression(codec), parquet.DataPageVersion(version))
			if rows, err := read(file); err != nil || len(rows) != 1 {
				t.Errorf("%s: %d rows, %v", codec, len(rows), err)
			}
			_, err := read(strings.Replace(file, claim(length+4), claim(length/2), 1))
			if err == nil || !strings.Contains(err.Error(), "not of the size that it claims") {
				t.Errorf("%s: a page of twice its claim gave %v", codec, err)
			}
		}
	}
	bomb := parquetOf(t, []row{{Sequence: string(bytes.Repeat([]byte{'A'}, 33<<20))}}, parquet.Compression(&parquet.Zstd))
	if _, err := read(bomb); err == nil || !strings.Contains(err.Error(), "would unpack to 33 MB") {
		t.Errorf("a bomb gave %v", err)
	}
}
