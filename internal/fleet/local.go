package fleet

import "sync"

// Local joins the dispatchers and workers of one process, so that data passes
// between them by reference. The zero value is ready to use.
//
// It has functions in place of methods, which its public aliases would export.
type Local struct {
	mu     sync.Mutex
	jobs   map[string]Link
	frames [][]byte
}

// spareFrames bounds the memory that idle buffers hold.
const spareFrames = 128

// Attach makes a job reachable in memory until detach is called.
func Attach(l *Local, job string, link Link) (detach func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.jobs == nil {
		l.jobs = map[string]Link{}
	}
	l.jobs[job] = link
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.jobs, job)
	}
}

// Attached returns the link to a job of this process.
func Attached(l *Local, job string) (Link, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	link, ok := l.jobs[job]
	return link, ok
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
	// The frame may lie in the cache of the core that wrote it out. One sweep
	// fetches it far faster than rows do line by line: a tenth of a digest's time.
	clear(frame[:FrameSize])
	return frame
}

// Recycle keeps a frame that nobody reads any more for NewFrame.
func Recycle(l *Local, frame []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if cap(frame) == FrameSize && len(l.frames) < spareFrames {
		l.frames = append(l.frames, frame[:0])
	}
}
