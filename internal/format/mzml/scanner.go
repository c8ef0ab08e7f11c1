package mzml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	// maxPiece bounds a tag together with the text after it. The largest array that is allowed fits, as base64.
	maxPiece = 384 << 20
	readSize = 256 << 10
)

var errLongPiece = fmt.Errorf("an XML element is over %d MB long, which is the limit", maxPiece>>20)

// scanner cuts XML at each "<". That is enough to find every tag, since XML allows the character
// nowhere else but in comments, CDATA and processing instructions, which the scanner skips.
type scanner struct {
	in     io.Reader
	buffer []byte
	// start is where the unread bytes begin, and last is where the latest tag began.
	start, last int
	err         error
}

// tag is a start or end tag. Its bytes are valid until the scanner's next call.
type tag struct {
	// name has no namespace prefix.
	name    []byte
	closing bool
	// rest runs from the end of the name to the next tag.
	rest []byte
}

// next returns the next tag, or io.EOF if no whole one is left.
func (s *scanner) next() (tag, error) {
	for {
		size, err := s.find("<", 1)
		piece := s.buffer[s.start : s.start+size]
		if err != nil && (!errors.Is(err, io.EOF) || bytes.IndexByte(piece, '>') < 0) {
			return tag{}, err
		}
		if len(piece) > 2 && piece[0] == '<' && piece[1] != '!' && piece[1] != '?' {
			s.last = s.start
			s.start += size
			return parseTag(piece), nil
		}
		if end := endOfSkipped(piece); end != "" {
			if size, err = s.find(end, 1); err != nil {
				return tag{}, err
			}
		}
		s.start += size
	}
}

// unread makes next return its latest tag once more.
func (s *scanner) unread() { s.start = s.last }

// endOfSkipped returns what ends a piece of markup that may hold "<", and nothing for any other piece.
func endOfSkipped(piece []byte) string {
	switch {
	case bytes.HasPrefix(piece, []byte("<!--")):
		return "-->"
	case bytes.HasPrefix(piece, []byte("<![CDATA[")):
		return "]]>"
	case bytes.HasPrefix(piece, []byte("<?")):
		return "?>"
	}
	return ""
}

// find returns the distance from start to the next marker at or beyond from. With an error it returns all that is left.
func (s *scanner) find(marker string, from int) (int, error) {
	for {
		unread := s.buffer[s.start:]
		if from < len(unread) {
			if i := bytes.Index(unread[from:], []byte(marker)); i >= 0 {
				return from + i, nil
			}
			from = max(from, len(unread)-len(marker)+1)
		}
		if s.err != nil {
			return len(unread), s.err
		}
		s.fill()
	}
}

// fill reads more input. It moves the unread bytes to the front if room is short.
func (s *scanner) fill() {
	if len(s.buffer)-s.start > maxPiece {
		s.err = errLongPiece
		return
	}
	if cap(s.buffer)-len(s.buffer) < readSize/4 {
		kept := copy(s.buffer, s.buffer[s.start:])
		s.start = 0
		s.buffer = slices.Grow(s.buffer[:kept], max(readSize, kept/2))
	}
	var n int
	n, s.err = s.in.Read(s.buffer[len(s.buffer):cap(s.buffer)])
	s.buffer = s.buffer[:len(s.buffer)+n]
}

func parseTag(piece []byte) tag {
	closing := piece[1] == '/'
	start := 1
	if closing {
		start = 2
	}
	end := start
	for end < len(piece) && piece[end] > ' ' && piece[end] != '>' && piece[end] != '/' {
		if piece[end] == ':' {
			start = end + 1
		}
		end++
	}
	return tag{name: piece[start:end], closing: closing, rest: piece[end:]}
}

// cutAttribute takes the first attribute from the rest of a tag. If there is none, name is nil and after is the tag's end.
func cutAttribute(rest []byte) (name, value, after []byte) {
	for i, c := range rest {
		switch c {
		case '>':
			return nil, nil, rest
		case '"', '\'':
			size := bytes.IndexByte(rest[i+1:], c)
			if size < 0 {
				return nil, nil, nil
			}
			return trimName(rest[:i]), rest[i+1 : i+1+size], rest[i+size+2:]
		}
	}
	return nil, nil, nil
}

// trimName removes the spaces and the equals sign around an attribute's name.
func trimName(name []byte) []byte {
	for len(name) > 0 && name[0] <= ' ' {
		name = name[1:]
	}
	for len(name) > 0 && (name[len(name)-1] <= ' ' || name[len(name)-1] == '=') {
		name = name[:len(name)-1]
	}
	return name
}

// attribute returns the value of an attribute as it is written, or nil.
func (t tag) attribute(wanted string) []byte {
	for name, value, rest := cutAttribute(t.rest); name != nil; name, value, rest = cutAttribute(rest) {
		if string(name) == wanted {
			return value
		}
	}
	return nil
}

// content returns the text after a start tag, and whether the tag is a whole element, as <a/> is.
func (t tag) content() (text []byte, isEmpty bool) {
	name, _, rest := cutAttribute(t.rest)
	for name != nil {
		name, _, rest = cutAttribute(rest)
	}
	before, text, _ := bytes.Cut(rest, []byte(">"))
	return text, bytes.HasSuffix(before, []byte("/"))
}

// isEmpty reports whether a start tag is a whole element.
func (t tag) isEmpty() bool {
	_, isEmpty := t.content()
	return isEmpty
}
