package occurrence

import (
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/pepfleet/pepfleet/internal/hugepage"
	"github.com/pepfleet/pepfleet/internal/parallel"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

const (
	// binWidth and bins cover the masses up to 16 kDa. Heavier peptides share the last bin.
	binWidth = 2 * peptide.Dalton
	bins     = 8192
	// busyBins is about how many of them share most of a tryptic digest.
	busyBins = 500

	usualRunBytes   = 8 << 20
	usualBatchBytes = 512 << 10
)

// Bins is a writer that sorts records into narrow ranges of mass, in a temporary file.
type Bins struct {
	// RunBytes is how much is sorted at once, and BatchBytes is the size at which a batch takes no further bin.
	RunBytes, BatchBytes int
	// Size is the bytes of the records in the file.
	Size int64

	file *os.File
	runs []run
	// open gathers the next run, of which so many bytes are whole records.
	open  *runMemory
	whole int
	// begun is the start of a record that the last run has left for the next.
	begun []byte
	// idle has those of the runMemories that no run is using.
	idle        chan *runMemory
	runMemories int
	// spare has batches that are no longer needed, since fresh memory costs page faults.
	spare chan []byte
}

// runMemory holds a run until it is written.
type runMemory struct{ pending, sorted []byte }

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
	spareBatches := 8 + runtime.GOMAXPROCS(0)
	return &Bins{RunBytes: usualRunBytes, BatchBytes: usualBatchBytes, file: file, spare: make(chan []byte, spareBatches)}, nil
}

// Close removes the file.
func (b *Bins) Close() {
	_ = b.file.Close()
	_ = os.Remove(b.file.Name())
}

func (b *Bins) Write(p []byte) (int, error) {
	finish, err := b.Place(p)
	if finish != nil {
		err = finish()
	}
	return len(p), err
}

// Place implements parallel.Placer. Once there are enough records for a run, it leaves their sorting and writing to finish.
func (b *Bins) Place(p []byte) (finish func() error, err error) {
	if b.open == nil {
		b.open = b.newRunMemory()
		b.open.pending = append(b.open.pending[:0], b.begun...)
	}
	b.open.pending = append(b.open.pending, p...)
	// The end of the last whole record is found now, while its bytes are in the cache.
	for size := wholeSize(b.open.pending[b.whole:]); size > 0; size = wholeSize(b.open.pending[b.whole:]) {
		b.whole += size
	}
	if len(b.open.pending) < b.RunBytes || b.whole == 0 {
		return nil, nil
	}
	return b.endRun(), nil
}

func binOf(packed []byte) int { return int(min(massOf(packed)/binWidth, bins-1)) }

// newRunMemory waits if as many runs are being written as the process has memory for.
func (b *Bins) newRunMemory() *runMemory {
	if b.idle == nil {
		b.idle = make(chan *runMemory, parallel.Width(3*b.RunBytes))
	}
	if len(b.idle) == 0 && b.runMemories < cap(b.idle) {
		b.runMemories++
		size := b.RunBytes + b.RunBytes/4
		return &runMemory{pending: hugepage.Make[byte](size)[:0], sorted: hugepage.Make[byte](size)}
	}
	return <-b.idle
}

// endRun gives the whole records that wait a place in the file, and returns the function that writes them there.
func (b *Bins) endRun() (finish func() error) {
	memory := b.open
	records := memory.pending[:b.whole]
	r := run{offset: b.Size, starts: new([bins + 1]uint32)}
	b.runs = append(b.runs, r)
	b.Size += int64(len(records))
	b.begun = append(b.begun[:0], memory.pending[b.whole:]...)
	b.open = nil
	b.whole = 0
	return func() error {
		defer func() { b.idle <- memory }()
		memory.sorted = slices.Grow(memory.sorted[:0], len(records))[:len(records)]
		sortByBin(memory.sorted, records, r.starts)
		if _, err := b.file.WriteAt(memory.sorted, r.offset); err != nil {
			return fmt.Errorf("cannot write a temporary file: %w", err)
		}
		return nil
	}
}

// sortByBin copies whole records to sorted, and notes where each bin starts. Within a bin they keep their order.
func sortByBin(sorted, records []byte, starts *[bins + 1]uint32) {
	for rest := records; len(rest) > 0; {
		size := wholeSize(rest)
		starts[binOf(rest)+1] += uint32(size)
		rest = rest[size:]
	}
	for i := range bins {
		starts[i+1] += starts[i]
	}
	next := *starts
	for rest := records; len(rest) > 0; {
		size, bin := wholeSize(rest), binOf(rest)
		next[bin] += uint32(copy(sorted[next[bin]:], rest[:size]))
		rest = rest[size:]
	}
}

// Finish follows the last Write.
func (b *Bins) Finish() error {
	if b.open != nil {
		if err := b.endRun()(); err != nil {
			return err
		}
	}
	if len(b.begun) > 0 {
		return ErrDamaged
	}
	b.idle = nil
	b.runMemories = 0
	return nil
}

// Each passes on the records in batches, lighter ones first. Those of one mass are in one batch, in the order
// in which they were written. take may keep the batch. All cores read the batches from the file.
func (b *Bins) Each(take func(batch []byte) error) error {
	type loaded struct {
		batch []byte
		err   error
	}
	load := func(r binRange) loaded {
		batch, err := b.read(r.first, r.end, r.size)
		return loaded{batch, err}
	}
	// One bin of a large proteome may be larger than a usual batch.
	width := parallel.Width(max(b.BatchBytes, int(b.Size/busyBins)))
	return parallel.InOrder("reading bins", width, b.eachRange, load, func(l loaded) error {
		if l.err != nil {
			return l.err
		}
		return take(l.batch)
	})
}

// binRange is the bins in [first, end), which have size bytes.
type binRange struct{ first, end, size int }

// eachRange divides the bins into batches.
func (b *Bins) eachRange(take func(binRange) error) error {
	first, size := 0, 0
	for bin := range bins {
		for _, r := range b.runs {
			size += int(r.starts[bin+1] - r.starts[bin])
		}
		if size == 0 || size < b.BatchBytes && bin < bins-1 {
			continue
		}
		if err := take(binRange{first: first, end: bin + 1, size: size}); err != nil {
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
