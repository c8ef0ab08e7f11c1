package occurrence

import (
	"fmt"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

const (
	// binWidth and bins cover the masses up to 16 kDa. Heavier peptides share the last bin.
	binWidth = 2 * peptide.Dalton
	bins     = 8192

	usualRunBytes   = 8 << 20
	usualBatchBytes = 512 << 10
)

// Bins is a writer that sorts records into narrow ranges of mass, in a temporary file.
type Bins struct {
	// RunBytes is how much is sorted at once, and BatchBytes is the size at which a batch takes no further bin.
	RunBytes, BatchBytes int
	// Size is the bytes of the records in the file.
	Size int64

	file            *os.File
	pending, sorted []byte
	runs            []run
	// spare has batches that are no longer needed, since fresh memory costs page faults.
	spare chan []byte
}

// run is a stretch of the file, in which the records are in the order of their bins.
type run struct {
	offset int64
	// starts has the place of each bin in the run, and then the run's length.
	starts *[bins + 1]uint32
}

// NewBins makes the file in a folder, or in the system's if dir is empty.
func NewBins(dir string) (*Bins, error) {
	file, err := os.CreateTemp(dir, "pepfleet-peptides-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary file: %w", err)
	}
	// Where the system allows it, the file loses its name at once, so that a killed command leaves nothing behind.
	_ = os.Remove(file.Name())
	const spareBatches = 8
	return &Bins{RunBytes: usualRunBytes, BatchBytes: usualBatchBytes, file: file, spare: make(chan []byte, spareBatches)}, nil
}

// Close removes the file.
func (b *Bins) Close() {
	_ = b.file.Close()
	_ = os.Remove(b.file.Name())
}

func (b *Bins) Write(p []byte) (int, error) {
	if b.pending == nil {
		b.pending = make([]byte, 0, b.RunBytes+b.RunBytes/4)
	}
	b.pending = append(b.pending, p...)
	if len(b.pending) < b.RunBytes {
		return len(p), nil
	}
	return len(p), b.spill()
}

func binOf(packed []byte) int { return int(min(massOf(packed)/binWidth, bins-1)) }

// spill writes the whole records that wait as a run. Within a bin they keep their order.
func (b *Bins) spill() error {
	starts := new([bins + 1]uint32)
	rest := b.pending
	for size := wholeSize(rest); size > 0; size = wholeSize(rest) {
		starts[binOf(rest)+1] += uint32(size)
		rest = rest[size:]
	}
	for i := range bins {
		starts[i+1] += starts[i]
	}
	length := int(starts[bins])
	if length == 0 {
		return nil
	}
	b.sorted = slices.Grow(b.sorted[:0], cap(b.pending))[:length]
	next := *starts
	for whole := b.pending[:length]; len(whole) > 0; {
		size, bin := wholeSize(whole), binOf(whole)
		next[bin] += uint32(copy(b.sorted[next[bin]:], whole[:size]))
		whole = whole[size:]
	}
	if _, err := b.file.Write(b.sorted); err != nil {
		return fmt.Errorf("cannot write a temporary file: %w", err)
	}
	b.runs = append(b.runs, run{b.Size, starts})
	b.Size += int64(length)
	b.pending = append(b.pending[:0], rest...)
	return nil
}

// Finish follows the last Write.
func (b *Bins) Finish() error {
	if err := b.spill(); err != nil {
		return err
	}
	if len(b.pending) > 0 {
		return ErrDamaged
	}
	b.pending, b.sorted = nil, nil
	return nil
}

// Each passes on the records in batches, lighter ones first. Those of one mass are in one batch, in the order
// in which they were written. take may keep the batch.
func (b *Bins) Each(take func(batch []byte) error) error {
	first, size := 0, 0
	for bin := range bins {
		for _, r := range b.runs {
			size += int(r.starts[bin+1] - r.starts[bin])
		}
		if size == 0 || size < b.BatchBytes && bin < bins-1 {
			continue
		}
		batch, err := b.read(first, bin+1, size)
		if err != nil {
			return err
		}
		if err := take(batch); err != nil {
			return err
		}
		first, size = bin+1, 0
	}
	return nil
}

// read returns the records of the bins in [first, end), which have so many bytes.
func (b *Bins) read(first, end, size int) ([]byte, error) {
	batch := b.newBatch(size)
	free := batch
	for _, r := range b.runs {
		n, err := b.file.ReadAt(free[:r.starts[end]-r.starts[first]], r.offset+int64(r.starts[first]))
		if err != nil {
			return nil, fmt.Errorf("cannot read a temporary file: %w", err)
		}
		free = free[n:]
	}
	return batch, nil
}

// Recycle takes back a batch. It may be called from another goroutine.
func (b *Bins) Recycle(batch []byte) {
	select {
	case b.spare <- batch:
	default:
	}
}

// newBatch leaves room to spare, so that the batch can be sent as a task without being copied.
func (b *Bins) newBatch(size int) []byte {
	const room = 1 << 10
	select {
	case batch := <-b.spare:
		if cap(batch) >= size+room {
			return batch[:size]
		}
	default:
	}
	return make([]byte, size, size+size/4+room)
}
