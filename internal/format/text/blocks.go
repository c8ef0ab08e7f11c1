package text

import "io"

// These are for callers that cut a plain file into blocks, which have no start of a file to be recognised by.

// NewLinesOf splits text that is in memory already. Its lines are parts of text, and so stay valid.
func NewLinesOf(text []byte) *Lines { return &Lines{buf: text, err: io.EOF} }

// Unread returns the text behind the last line, as far as it is in memory.
func (l *Lines) Unread() []byte { return l.buf[l.start:] }

// ConvertLineEnds turns "\r\n" and "\r" into "\n", in place.
func ConvertLineEnds(block []byte) []byte { return block[:new(newlineReader).convert(block)] }

// WithConvertedLineEnds does the same to a stream.
func WithConvertedLineEnds(r io.Reader) io.Reader { return &newlineReader{r: r} }
