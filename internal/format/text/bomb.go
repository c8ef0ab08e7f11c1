package text

import (
	"fmt"
	"io"
)

// An archive is a bomb if it unpacks to over harmlessSize and over mostTimes its size.
// Real proteins and tables shrink some tens of times at most.
const harmlessSize, mostTimes = 256 << 20, 1000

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
