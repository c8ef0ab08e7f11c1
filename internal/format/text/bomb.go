package text

import (
	"fmt"
	"io"
)

// An archive is a decompression bomb if it unpacks to over harmlessSize and to over so many times
// its own size. Real proteins and tables shrink some tens of times at most.
const (
	// harmlessSize is small because a caller that keeps very short rows needs ten times as much memory.
	harmlessSize = 32 << 20
	// maxStreamRatio is for a compressed file, and maxPartRatio for a part of a workbook or a Parquet file.
	maxStreamRatio = 1000
	maxPartRatio   = 200
)

type countingReader struct {
	r     io.Reader
	bytes int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.bytes += int64(n)
	return n, err
}

// bombGuard stops reading a decompression bomb.
type bombGuard struct {
	unpacked    countingReader
	packedBytes *int64
}

// guardAgainstBomb watches text that has so far come from so many bytes of an archive. Without an archive, packedBytes is nil.
func guardAgainstBomb(text io.Reader, packedBytes *int64) io.Reader {
	if packedBytes == nil {
		return text
	}
	return &bombGuard{unpacked: countingReader{r: text}, packedBytes: packedBytes}
}

func (b *bombGuard) Read(p []byte) (int, error) {
	if b.unpacked.bytes > harmlessSize && b.unpacked.bytes/maxStreamRatio > *b.packedBytes {
		return 0, fmt.Errorf("the archive unpacks to over %d MB and over %d times its size; if it is sound, unpack it first",
			harmlessSize>>20, maxStreamRatio)
	}
	return b.unpacked.Read(p)
}

// CheckInflation refuses a bomb inside a workbook or a Parquet file, whose parts state their sizes.
func CheckInflation(part string, packed, unpacked uint64) error {
	if unpacked > harmlessSize && unpacked/maxPartRatio > packed {
		return fmt.Errorf("%s would unpack to %d MB, over %d times its size; if the file is sound, save it as text",
			part, unpacked>>20, maxPartRatio)
	}
	return nil
}
