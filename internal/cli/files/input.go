package files

import (
	"context"
	"io"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// StdinIsRedirected reports whether standard input is a pipe or a file, and so may stand in for a missing argument.
func StdinIsRedirected() bool {
	info, err := os.Stdin.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice == 0
}

// Interruptible returns a reader of r that fails when ctx ends, which a read from a pipe or a terminal would not notice.
func Interruptible(ctx context.Context, r io.Reader) (_ io.Reader, release func()) {
	input, feed := io.Pipe()
	go func() {
		// This empty write waits for the first read, so that r stays untouched if nothing is read.
		if _, err := feed.Write(nil); err == nil {
			_, err = io.Copy(feed, r)
			feed.CloseWithError(err)
		}
	}()
	stop := context.AfterFunc(ctx, func() { feed.CloseWithError(ctx.Err()) })
	return input, func() {
		stop()
		_ = input.Close()
	}
}

// OpenRereadable opens a file, or standard input for "-", so that it can be read more than once.
func OpenRereadable(ctx context.Context, path string) (in *io.SectionReader, release func(), err error) {
	// Standard input is never taken as a file, because its start may have been read already.
	source := io.NopCloser(os.Stdin)
	if path != "-" {
		if source, err = os.Open(path); err != nil {
			return nil, nil, err
		}
	}
	content, stop := Interruptible(ctx, summary.Tee(ctx, path, source))
	defer stop()
	in, remove, err := text.RandomAccess(source, content)
	if err != nil {
		source.Close()
		return nil, nil, err
	}
	return in, func() {
		remove()
		source.Close()
	}, nil
}
