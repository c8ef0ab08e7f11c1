package index

import (
	"sync"
	"unsafe"
	"weak"

	"github.com/pepfleet/pepfleet/internal/hugepage"
)

// room is the large buffer of one task. The first stage sorts occurrences in it, and the second reads runs into it.
// Both take it from one pool, because fresh memory costs a tenth of the time of a proteome's index.
type room struct{ occurrences []occurrence }

const occurrenceSize = int(unsafe.Sizeof(occurrence{}))

// rooms belongs to the process, since a command starts new workers for each stage.
var rooms roomPool

// roomPool keeps the rooms that no task has, until the next garbage collection.
// A sync.Pool would not do, since it hides a room from the tasks on other cores.
type roomPool struct {
	mu   sync.Mutex
	free []weak.Pointer[room]
}

// take returns a room of at least so many bytes.
func (p *roomPool) take(bytes int) *room {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.free) > 0 {
		r := p.free[len(p.free)-1].Value()
		p.free = p.free[:len(p.free)-1]
		if r != nil && len(r.bytes()) >= bytes {
			return r
		}
	}
	// The bins of a job differ a little in size.
	bytes += bytes / 32
	return &room{hugepage.Make[occurrence](1 + bytes/occurrenceSize)}
}

func (p *roomPool) put(r *room) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, weak.Make(r))
}

// bytes is the same memory. That is safe because an occurrence has no pointers.
func (r *room) bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&r.occurrences[0])), len(r.occurrences)*occurrenceSize)
}
