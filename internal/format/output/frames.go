package output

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
	if f.Bytes = f.Sink.Buffer(); n > cap(f.Bytes) {
		f.Bytes = make([]byte, 0, n)
	}
	return nil
}

// Flush sends what has been appended.
func (f *Frames) Flush() error {
	frame := f.Bytes
	if f.Bytes = nil; len(frame) == 0 {
		return nil
	}
	return f.Sink.Send(frame)
}
