package text

import (
	"io"
	"slices"
)

const (
	aheadBlocks    = 8
	aheadBlockSize = 128 << 10
)

// ReadAhead moves decompression to a goroutine of its own, for callers whose
// parsing takes about as long. That goroutine ends at the first error or on
// Close, which does not wait for it: a read from a pipe cannot be interrupted.
func (t *Reader) ReadAhead() {
	ahead := &aheadReader{
		full:  make(chan block, aheadBlocks),
		empty: make(chan []byte, aheadBlocks),
		stop:  make(chan struct{}),
	}
	for range aheadBlocks {
		ahead.empty <- nil // fill allocates a buffer only when it is needed
	}
	go ahead.fill(*t)
	*t = Reader{Reader: ahead, release: []func(){func() { close(ahead.stop) }}}
}

// block is a piece of the text, and the error that followed it.
type block struct {
	data []byte
	err  error
}

// aheadReader reads the blocks that another goroutine fills. A fixed number of
// buffers go round between the two, which bounds the memory.
type aheadReader struct {
	full    chan block
	empty   chan []byte
	stop    chan struct{}
	current block
	// taken counts the bytes of current that have been read.
	taken int
}

// fill reads source into empty buffers until it fails or the reader is closed. It then closes source.
func (a *aheadReader) fill(source Reader) {
	defer source.Close()
	var err error
	for err == nil {
		select {
		case <-a.stop:
			return
		case buf := <-a.empty:
			buf = slices.Grow(buf[:0], aheadBlockSize)
			for len(buf) <= cap(buf)/2 && err == nil { // A block is passed on once it is over half full.
				buf, err = appendRead(buf, source.Reader)
			}
			a.full <- block{buf, err}
		}
	}
}

// appendRead reads once into the spare capacity of buf.
func appendRead(buf []byte, r io.Reader) ([]byte, error) {
	n, err := r.Read(buf[len(buf):cap(buf)])
	return buf[:len(buf)+n], err
}

func (a *aheadReader) Read(p []byte) (int, error) {
	for a.taken == len(a.current.data) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.current.data != nil {
			a.empty <- a.current.data
		}
		a.current = <-a.full
		a.taken = 0
	}
	n := copy(p, a.current.data[a.taken:])
	a.taken += n
	return n, nil
}
