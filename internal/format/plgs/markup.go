package plgs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// maxMarkup bounds a line or a tag.
const maxMarkup = 64 << 20

// markup splits XML into tags and lines of text. encoding/xml would hold all
// the text of an element at once, which here is most of a very large file.
type markup struct {
	lines *text.Lines
	rest  []byte
	// joined holds a tag of several lines.
	joined []byte
}

// next returns a tag without its brackets, or a line of text that is not blank,
// valid until the next call. It passes over comments and declarations.
func (m *markup) next() (piece []byte, isTag bool, err error) {
	for err == nil {
		m.rest = bytes.TrimSpace(m.rest)
		switch {
		case len(m.rest) == 0:
			m.rest, err = m.lines.Next()
		case m.rest[0] != '<':
			if piece = m.text(); len(piece) > 0 {
				return piece, false, nil
			}
		case bytes.HasPrefix(m.rest, []byte(cdataStart)):
			m.rest = m.rest[len(cdataStart):]
		default:
			if piece, err = m.tag(); len(piece) > 0 && piece[0] != '!' && piece[0] != '?' {
				return piece, true, err
			}
		}
	}
	return nil, false, err
}

const cdataStart, cdataEnd = "<![CDATA[", "]]>"

// text reads up to the next tag, or the end of the line.
func (m *markup) text() []byte {
	piece, _, _ := bytes.Cut(m.rest, []byte{'<'})
	m.rest = m.rest[len(piece):]
	return bytes.TrimSuffix(piece, []byte(cdataEnd))
}

// tag reads a tag or a comment, over as many lines as it takes.
func (m *markup) tag() (tag []byte, err error) {
	end := []byte(">")
	if bytes.HasPrefix(m.rest, []byte("<!--")) {
		end = []byte("-->")
	}
	var closed bool
	if tag, m.rest, closed = bytes.Cut(m.rest[1:], end); closed {
		return tag, nil
	}
	m.joined = append(m.joined[:0], tag...)
	for !closed {
		line, err := m.lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, errors.New("the file ends inside a tag; is it truncated?")
		case err != nil:
			return nil, err
		case len(m.joined) > maxMarkup:
			return nil, fmt.Errorf("a tag is over %d MB long", maxMarkup>>20)
		}
		tag, m.rest, closed = bytes.Cut(line, end)
		m.joined = append(append(m.joined, ' '), tag...)
	}
	return m.joined, nil
}

// tagName is in upper case, and begins with "/" if the tag closes an element.
func tagName(tag []byte) string {
	if end := bytes.IndexFunc(tag, unicode.IsSpace); end >= 0 {
		tag = tag[:end]
	}
	return string(bytes.ToUpper(bytes.TrimSuffix(tag, []byte("/"))))
}

// attribute finds a value in quotes of either kind, by a name in either case.
func attribute(tag []byte, name string) (value []byte, found bool) {
	for {
		key, rest, _ := bytes.Cut(tag, []byte("="))
		if rest = bytes.TrimSpace(rest); len(rest) == 0 {
			return nil, false
		}
		value, tag, _ = bytes.Cut(rest[1:], rest[:1])
		key = bytes.TrimSpace(key)
		if bytes.EqualFold(key[bytes.LastIndexAny(key, " \t")+1:], []byte(name)) {
			return bytes.TrimSpace(value), true
		}
	}
}
