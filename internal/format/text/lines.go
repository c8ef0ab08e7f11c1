package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// maxBlankLines limits the empty lines that may follow each other. It is four times the rows of a spreadsheet.
const maxBlankLines = 1 << 22

// Lines splits the text of a Reader into lines, and counts them.
type Lines struct {
	r     io.Reader
	limit int
	buf   []byte
	start int // of the unread part of buf
	err   error
	// blank counts the empty lines since the last other one.
	blank int
	// Number is that of the line returned last, or of the one that failed, from 1.
	Number int
	// Unended is set once a last line without a line break has been returned, which is how a truncated file ends.
	Unended bool
}

// NewLines refuses lines of over limit bytes, which bounds its memory.
func NewLines(r io.Reader, limit int) *Lines {
	return &Lines{r: r, limit: limit, buf: make([]byte, 0, 2*bufferSize)}
}

// Next returns a line without its end, valid until the next call, or io.EOF.
// A line that an error cut short is not returned.
func (l *Lines) Next() ([]byte, error) {
	for searched := 0; ; {
		unread := l.buf[l.start:]
		if i := bytes.IndexByte(unread[searched:], '\n'); i >= 0 {
			l.start += searched + i + 1
			l.Number++
			l.blank++
			switch {
			case searched+i > 0:
				l.blank = 0
			case l.blank > maxBlankLines:
				return nil, fmt.Errorf("over %d empty lines follow each other; is it the right file?", maxBlankLines)
			}
			return unread[:searched+i], nil
		}
		searched = len(unread)
		switch {
		case l.err == nil:
			l.fill()
		case !errors.Is(l.err, io.EOF):
			l.Number++
			return nil, l.err
		case len(unread) == 0:
			return nil, io.EOF
		default: // the last line has no end
			l.start = len(l.buf)
			l.Unended = true
			l.Number++
			return unread, nil
		}
	}
}

// fill moves the unread bytes to the front of the buffer, and reads more behind them.
func (l *Lines) fill() {
	if l.start > 0 {
		l.buf = append(l.buf[:0], l.buf[l.start:]...)
		l.start = 0
	}
	switch {
	case len(l.buf) > l.limit:
		l.err = fmt.Errorf("the line is over %d MB long", l.limit>>20)
		return
	case cap(l.buf)-len(l.buf) < bufferSize:
		l.buf = append(make([]byte, 0, min(2*cap(l.buf), l.limit)+bufferSize), l.buf...)
	}
	l.buf, l.err = appendRead(l.buf, l.r)
}
