package text

import "io"

const (
	aheadBlocks    = 8
	aheadBlockSize = 128 << 10
)

// ReadAhead moves decompression to a goroutine of its own, for callers whose
// parsing takes about as long. That goroutine ends at the first error or on
// Close, which does not wait for it: a read from a pipe cannot be interrupted.
func (t *Reader) ReadAhead() {
	a := &ahead{full: make(chan block, aheadBlocks), empty: make(chan []byte, aheadBlocks)}
	for range aheadBlocks {
		a.empty <- nil
	}
	source, release, stop := t.Reader, t.release, make(chan struct{})
	t.Reader, t.release = a, []func(){func() { close(stop) }}
	go func() {
		defer (&Reader{release: release}).Close()
		for err := error(nil); err == nil; {
			select {
			case <-stop:
				return
			case buf := <-a.empty:
				buf, err = fillBlock(source, buf)
				a.full <- block{buf, err}
			}
		}
	}()
}

func fillBlock(r io.Reader, buf []byte) (_ []byte, err error) {
	if buf == nil {
		buf = make([]byte, 0, aheadBlockSize)
	}
	for buf = buf[:0]; len(buf) <= cap(buf)/2 && err == nil; {
		var n int
		n, err = r.Read(buf[len(buf):cap(buf)])
		buf = buf[:len(buf)+n]
	}
	return buf, err
}

type block struct {
	data []byte
	err  error
}

type ahead struct {
	full    chan block
	empty   chan []byte
	current block
	taken   int
}

func (a *ahead) Read(p []byte) (int, error) {
	for a.taken == len(a.current.data) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.current.data != nil {
			a.empty <- a.current.data
		}
		a.current, a.taken = <-a.full, 0
	}
	n := copy(p, a.current.data[a.taken:])
	a.taken += n
	return n, nil
}
