package text

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
)

const (
	maxElement = 4 << 20
	maxDepth   = 100
)

// ErrLongElement means that a file exceeds a limit. Every other error of Elements means that it is damaged.
var ErrLongElement = fmt.Errorf("an XML element is over %d MB long", maxElement>>20)

// Elements streams the elements of one name from XML in UTF-8, in bounded memory.
type Elements struct {
	name    string
	decoder *xml.Decoder
	budget  *io.LimitedReader
	depth   int
}

// NewElements returns a reader that ignores namespaces, and the encoding that the file declares.
func NewElements(r io.Reader, name string) *Elements {
	e := &Elements{name: name, budget: &io.LimitedReader{R: r}}
	e.decoder = xml.NewDecoder(e.budget)
	e.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return e
}

// Next decodes the next element as xml.Unmarshal does, or returns io.EOF.
func (e *Elements) Next(into any) error {
	err := e.next(into)
	if e.budget.N == 0 {
		return ErrLongElement
	}
	return err
}

func (e *Elements) next(into any) error {
	for e.depth <= maxDepth {
		e.budget.N = maxElement
		token, err := e.decoder.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if token.Name.Local == e.name {
				return e.decoder.DecodeElement(into, &token)
			}
			e.depth++
		case xml.EndElement:
			e.depth--
		}
	}
	return errors.New("its XML nests too deeply")
}
