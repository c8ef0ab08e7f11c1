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
	for {
		var ok bool
		if m.rest = bytes.TrimSpace(m.rest); len(m.rest) == 0 {
			if m.rest, err = m.lines.Next(); err != nil {
				return nil, false, err
			}
		} else if m.rest[0] != '<' {
			end := bytes.IndexByte(m.rest, '<')
			if end < 0 {
				end = len(m.rest)
			}
			if piece, m.rest = bytes.TrimSuffix(m.rest[:end], []byte("]]>")), m.rest[end:]; len(piece) > 0 {
				return piece, false, nil
			}
		} else if m.rest, ok = bytes.CutPrefix(m.rest, []byte("<![CDATA[")); ok {
			continue
		} else if piece, err = m.tag(); err != nil || len(piece) > 0 && piece[0] != '!' && piece[0] != '?' {
			return piece, true, err
		}
	}
}

func (m *markup) tag() (tag []byte, err error) {
	end := []byte(">")
	if bytes.HasPrefix(m.rest, []byte("<!--")) {
		end = []byte("-->")
	}
	var closed bool
	if tag, m.rest, closed = bytes.Cut(m.rest[1:], end); closed {
		return tag, nil
	}
	for m.joined = append(m.joined[:0], tag...); !closed; m.joined = append(append(m.joined, ' '), tag...) {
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
