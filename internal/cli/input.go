package cli

import (
	"context"
	"io"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

func stdinIsRedirected() bool {
	info, err := os.Stdin.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice == 0
}

// interruptible stops giving r when ctx ends, which a read from a pipe or a terminal would not notice. It begins to read r when it is first read.
func interruptible(ctx context.Context, r io.Reader) (_ io.Reader, release func()) {
	input, feed := io.Pipe()
	go func() {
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

// openRereadable opens a file, or "-" for standard input, so that it can be read more than once.
func openRereadable(ctx context.Context, path string) (in *io.SectionReader, release func(), err error) {
	source := io.NopCloser(os.Stdin) // not as a file, whose start may have been read
	if path != "-" {
		if source, err = os.Open(path); err != nil {
			return nil, nil, err
		}
	}
	content, stop := interruptible(ctx, source)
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
