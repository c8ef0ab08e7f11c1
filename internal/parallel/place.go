package parallel

import "io"

// Placer is a writer whose bytes get their places one after the other, but can then be written by several goroutines at once.
type Placer interface {
	io.Writer
	// Place is like Write, but may leave the work to finish, which any goroutine can call. If finish is not nil, it must
	// be called before the output is closed, and p must not change until it has returned.
	Place(p []byte) (finish func() error, err error)
}

// Place calls the method of that name if w is a Placer, and otherwise writes p at once.
func Place(w io.Writer, p []byte) (finish func() error, err error) {
	if placer, ok := w.(Placer); ok {
		return placer.Place(p)
	}
	_, err = w.Write(p)
	return nil, err
}

// WritingStage names, in profiles, the work that a Placer has left to be finished.
const WritingStage = "writing"

// Writers returns how many goroutines should finish what a Placer leaves, on so many cores. Writing is about a quarter of
// the work of the fastest job. More writers would only spin where the file system lets one into a file at a time.
func Writers(cores int) int { return (cores + 3) / 4 }
