package text

import (
	"fmt"
	"io"
)

// An archive is a bomb if it unpacks to over harmlessSize and over mostTimes its size.
// Real proteins and tables shrink some tens of times at most. A reader that keeps
// its rows needs ten times the harmless size for the shortest ones.
const harmlessSize, mostTimes = 32 << 20, 1000

type counter struct {
	r     io.Reader
	bytes int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.bytes += int64(n)
	return n, err
}

// bounded stops reading a decompression bomb.
type bounded struct {
	unpacked counter
	packed   *counter
}

func (b *bounded) Read(p []byte) (int, error) {
	if size := b.unpacked.bytes; size > harmlessSize && size/mostTimes > b.packed.bytes {
		return 0, fmt.Errorf("the archive unpacks to over %d MB and over %d times its size; if it is sound, unpack it first", harmlessSize>>20, mostTimes)
	}
	return b.unpacked.Read(p)
}

// CheckInflation refuses a bomb inside a workbook or a Parquet file, whose parts state their sizes.
func CheckInflation(part string, packed, unpacked uint64) error {
	const mostTimes = 200
	if unpacked > harmlessSize && unpacked/mostTimes > packed {
		return fmt.Errorf("%s would unpack to %d MB, over %d times its size; if the file is sound, save it as text", part, unpacked>>20, mostTimes)
	}
	return nil
}
