package text

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

const (
	maxElement = 4 << 20
	maxDepth   = 100
)

// ErrLongElement means that a file exceeds a limit. Every other error of XML means that it is damaged.
var ErrLongElement = fmt.Errorf("an XML element is over %d MB long", maxElement>>20)

// XML walks through the elements of a document in bounded memory. It expands no entity but XML's own five, and fetches nothing.
type XML struct {
	decoder *xml.Decoder
	budget  *io.LimitedReader
	depth   int
}

// NewXML returns a reader that ignores namespaces. The text is UTF-8, unless it declares Latin-1 or Windows-1252.
func NewXML(r io.Reader) *XML {
	x := &XML{budget: &io.LimitedReader{R: r}}
	x.decoder = xml.NewDecoder(x.budget)
	x.decoder.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
		if slices.Contains([]string{"iso-8859-1", "latin1", "windows-1252", "cp1252"}, strings.ToLower(charset)) {
			return charmap.Windows1252.NewDecoder().Reader(r), nil
		}
		return r, nil
	}
	return x
}

// Next returns the start of the next element, which lies within the last one unless that was decoded. It ends with io.EOF.
func (x *XML) Next() (xml.StartElement, error) {
	for x.depth <= maxDepth {
		x.budget.N = maxElement
		token, err := x.decoder.Token()
		if err != nil {
			return xml.StartElement{}, x.explain(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			x.depth++
			return token, nil
		case xml.EndElement:
			x.depth--
		}
	}
	return xml.StartElement{}, errors.New("its XML nests too deeply")
}

// Decode reads the whole element that Next has just begun, as xml.Unmarshal does.
func (x *XML) Decode(into any, start xml.StartElement) error {
	x.depth--
	return x.explain(x.decoder.DecodeElement(into, &start))
}

// Line is the one that has been reached.
func (x *XML) Line() int {
	line, _ := x.decoder.InputPos()
	return line
}

// explain tells the end of the budget from that of the file.
func (x *XML) explain(err error) error {
	if err != nil && x.budget.N == 0 {
		return ErrLongElement
	}
	return err
}

// Elements streams the elements of one name from XML.
type Elements struct {
	name string
	xml  *XML
}

// NewElements returns a reader of those elements, wherever they lie.
func NewElements(r io.Reader, name string) *Elements { return &Elements{name: name, xml: NewXML(r)} }

// Next decodes the next element as xml.Unmarshal does, or returns io.EOF.
func (e *Elements) Next(into any) error {
	for {
		start, err := e.xml.Next()
		if err != nil {
			return err
		}
		if start.Name.Local == e.name {
			return e.xml.Decode(into, start)
		}
	}
}
