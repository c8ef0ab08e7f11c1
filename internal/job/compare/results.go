package compare

import (
	"encoding/binary"
	"errors"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
)

// A result is a row of varints, whose number and meaning both sides know from the task.

type number interface{ uint32 | int64 | uint64 }

// encoder writes a result. Its first error waits for finish.
type encoder struct {
	frames output.Frames
	err    error
}

func put[N number](e *encoder, values ...N) {
	for i := 0; i < len(values) && e.err == nil; i++ {
		e.err = e.frames.Reserve(binary.MaxVarintLen64)
		e.frames.Bytes = binary.AppendUvarint(e.frames.Bytes, uint64(values[i]))
	}
}

func (e *encoder) putCounts(c comparison.PeptideCounts) {
	put(e, c.Peptides...)
	put(e, c.Unique...)
	put(e, c.Lengths...)
	put(e, c.Map...)
	put(e, c.UniqueMap...)
}

func (e *encoder) finish() error {
	if e.err != nil {
		return e.err
	}
	return e.frames.Flush()
}

// decoder reads a result. Whether that had the expected numbers is told by finish.
type decoder struct {
	rest  []byte
	short bool
}

func (d *decoder) next() uint64 {
	value, n := binary.Uvarint(d.rest)
	d.rest = d.rest[max(n, 0):]
	d.short = d.short || n <= 0
	return value
}

func addTo[N number](d *decoder, sums []N) {
	for i := range sums {
		sums[i] += N(d.next())
	}
}

// addCounts adds what putCounts has written to c.
func (d *decoder) addCounts(c comparison.PeptideCounts) {
	addTo(d, c.Peptides)
	addTo(d, c.Unique)
	addTo(d, c.Lengths)
	for _, bits := range []comparison.Bits{c.Map, c.UniqueMap} {
		for i := range bits {
			bits[i] |= d.next()
		}
	}
}

func (d *decoder) finish() error {
	if d.short || len(d.rest) > 0 {
		return errors.New("a worker's counts are malformed")
	}
	return nil
}
