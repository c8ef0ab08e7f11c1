package fleet

import (
	"runtime"
	"sync"
)

// Local joins the dispatchers and workers of one process, so that data passes
// between them by reference. The zero value is ready to use.
//
// It has functions in place of methods, because its aliases in the public packages would export any method.
type Local struct {
	links       sync.Map // the Link of each job, by the job's ID
	workersStay bool

	mu     sync.Mutex
	frames [][]byte // idle buffers
}

// spareFrames bounds the memory that idle buffers hold. On many cores, it is about one task's result for each.
func spareFrames() int { return max(128, 16*runtime.NumCPU()) }

// NewLocalForOneJob returns a Local whose workers stay until the job has ended, and hand no task back. Their results need
// no checksum, which saves a digest 3% of its time. If such a task is tried again after all, the job fails.
func NewLocalForOneJob() *Local { return &Local{workersStay: true} }

// WorkersStay reports whether l comes from NewLocalForOneJob.
func WorkersStay(l *Local) bool { return l.workersStay }

// Attach makes a job reachable in memory until detach is called.
func Attach(l *Local, job string, link Link) (detach func()) {
	l.links.Store(job, link)
	return func() { l.links.Delete(job) }
}

// NewFrame returns an empty buffer of FrameSize bytes.
func NewFrame(l *Local) []byte {
	l.mu.Lock()
	last := len(l.frames) - 1
	if last < 0 {
		l.mu.Unlock()
		return make([]byte, 0, FrameSize)
	}
	frame := l.frames[last]
	l.frames = l.frames[:last]
	l.mu.Unlock()
	// The frame may lie in the cache of the core that wrote it out. Clearing it fetches it in one
	// pass, far faster than writing rows would, line by line. That saves a tenth of a digest's time.
	clear(frame[:FrameSize])
	return frame
}

// Recycle keeps a frame that nobody reads any more for NewFrame.
func Recycle(l *Local, frame []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if cap(frame) == FrameSize && len(l.frames) < spareFrames() {
		l.frames = append(l.frames, frame[:0])
	}
}
