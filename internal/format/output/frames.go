package output

import "io"

// Sink takes output in frames that it provides, so that nothing is copied.
type Sink interface {
	// Buffer returns an empty frame, always of the same capacity.
	Buffer() []byte
	// Send takes the frame over.
	Send(frame []byte) error
}

// Frames fills the frames of a Sink. Callers Reserve room, then append to Bytes.
type Frames struct {
	Sink  Sink
	Bytes []byte
}

// Reserve makes room for n more bytes, by sending the frame if it must.
func (f *Frames) Reserve(n int) error {
	if len(f.Bytes)+n <= cap(f.Bytes) {
		return nil
	}
	if err := f.Flush(); err != nil {
		return err
	}
	f.Bytes = f.Sink.Buffer()
	if n > cap(f.Bytes) {
		f.Bytes = make([]byte, 0, n)
	}
	return nil
}

// Flush sends what has been appended.
func (f *Frames) Flush() error {
	frame := f.Bytes
	f.Bytes = nil
	if len(frame) == 0 {
		return nil
	}
	return f.Sink.Send(frame)
}

// Write appends p, over as many frames as it takes.
func (f *Frames) Write(p []byte) (n int, err error) {
	for n < len(p) {
		if err := f.Reserve(1); err != nil {
			return n, err
		}
		size := min(len(p)-n, cap(f.Bytes)-len(f.Bytes))
		f.Bytes = append(f.Bytes, p[n:n+size]...)
		n += size
	}
	return n, nil
}

// NewSink returns a sink that writes each frame to w at once, and so needs only one buffer.
func NewSink(w io.Writer) Sink { return writerSink{w, make([]byte, 0, 256<<10)} }

type writerSink struct {
	w     io.Writer
	frame []byte
}

func (s writerSink) Buffer() []byte { return s.frame }

func (s writerSink) Send(frame []byte) error {
	_, err := s.w.Write(frame)
	return err
}
