// Package psmxml streams search results in pepXML, mzIdentML and idXML, and presents them as one kind of table.
// The table has a row for each peptide that was matched to a spectrum, and columns that do not depend on the search engine.
package psmxml

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// HeadSize is how much of a file IsXML wants to see.
const HeadSize = 512

// xmlBeginning matches a prologue or a first element, but no peptide with a label, such as <D>AGK or <N15>AGK.
var xmlBeginning = lazyregexp.New(`^\s*<(\?xml|!--|!DOCTYPE|[A-Za-z_][A-Za-z_:.-]{2}[\w:.-]*(\s+[\w:]+\s*=|\s*/>|>[ \n]*<|>\n\s+<))`)

// IsXML reports whether a text that begins with head is XML, of whatever kind.
func IsXML(head []byte) bool { return xmlBeginning().Match(head) }

// format reads one kind of file.
type format interface {
	// element is called at the start of each element, and may decode it. It returns the matches of a spectrum if it was one.
	element(document *text.XML, start xml.StartElement) ([]match, error)
}

// rememberedLines is more than a reader of tables reads ahead.
const rememberedLines = 4096

// Table yields a header and then the rows, as lines of tab-separated text.
type Table struct {
	document *text.XML
	format   format
	// spectrumColumn is the one name in the header that tells the formats apart.
	spectrumColumn string
	// ownRun is the name of a run to which the file gives none.
	ownRun string

	// waiting are the matches of the last spectrum that have not been returned, and err is what ended the document.
	waiting []match
	err     error
	// timesLackUnit is true of all times if it is of the first.
	timesLackUnit bool

	// count is the number of lines that were asked for. xmlLines has the place in the document of the latest ones.
	count        int
	xmlLines     [rememberedLines]int
	spectrumLine int
	line         []byte
}

// Open reads up to the root element, which tells the format. The file's name serves for a run that has none.
func Open(r io.Reader, file string) (*Table, error) {
	t := &Table{document: text.NewXML(r), ownRun: runOfFile(file)}
	root, err := t.document.Next()
	if errors.Is(err, io.EOF) {
		return nil, errors.New("this XML has no elements")
	} else if err != nil {
		return nil, explain(err)
	}
	switch root.Name.Local {
	case "msms_pipeline_analysis":
		t.format, t.spectrumColumn = newPepXML(), PepXMLSpectrum
	case "MzIdentML":
		t.format, t.spectrumColumn = newMzIdentML(), MzIdentMLSpectrum
	case "IdXML":
		t.format, t.spectrumColumn = newIDXML(t.ownRun), IDXMLSpectrum
	case "mzIdentML":
		return nil, errors.New("this is mzIdentML 1.0, which is not read; export version 1.1 or later")
	case "mzML", "indexedmzML", "mzXML":
		return nil, fmt.Errorf("this XML holds spectra (<%s>); expected a table, or search results in %s", root.Name.Local, formatNames)
	default:
		return nil, fmt.Errorf("this is XML of an unknown kind (<%.40s>); expected a table, or search results in %s",
			root.Name.Local, formatNames)
	}
	return t, nil
}

const formatNames = "pepXML, mzIdentML or idXML"

// Next returns the next line, which is valid until the one after it, or io.EOF.
func (t *Table) Next() ([]byte, error) {
	t.fill()
	t.count++
	t.xmlLines[t.count%rememberedLines] = t.spectrumLine
	if t.count == 1 {
		t.timesLackUnit = len(t.waiting) > 0 && t.waiting[0].timeLacksUnit
		return t.header(), nil
	}
	if len(t.waiting) == 0 {
		return nil, t.err
	}
	m := &t.waiting[0]
	t.waiting = t.waiting[1:]
	if m.time.known && m.timeLacksUnit != t.timesLackUnit {
		t.waiting, t.err = nil, errors.New("some retention times have a unit, and others have none")
		return nil, t.err
	}
	t.line = t.appendRow(t.line[:0], m)
	return t.line, nil
}

// fill reads on until there are matches, or the document ends.
func (t *Table) fill() {
	for len(t.waiting) == 0 && t.err == nil {
		start, err := t.document.Next()
		t.spectrumLine = t.document.Line()
		if err == nil {
			t.waiting, err = t.format.element(t.document, start)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			t.spectrumLine = syntax.Line
		}
		if err != nil {
			t.waiting, t.err = nil, explain(err)
		}
	}
}

// LineInXML returns the line of the document at which the spectrum of a recent line of the table begins, or at which an error lies.
func (t *Table) LineInXML(line int) int { return t.xmlLines[line%rememberedLines] }

// explain rewords the errors of package xml.
func explain(err error) error {
	syntax, ok := errors.AsType[*xml.SyntaxError](err)
	switch {
	case !ok:
		return err
	case strings.Contains(syntax.Msg, "unexpected EOF"):
		return errors.New("the XML is cut off: the file ends inside an element")
	case strings.Contains(syntax.Msg, "character entity"):
		return fmt.Errorf("the XML has an %.80s; entities are never expanded", syntax.Msg)
	default:
		return fmt.Errorf("the XML is damaged: %.200s", syntax.Msg)
	}
}

var resultExtension = lazyregexp.New(`(?i)(\.pep)?\.(xml|pepxml|mzid|mzidentml|idxml)(\.(gz|zst|bz2))*$`)

func runOfFile(file string) string { return resultExtension().ReplaceAllString(baseName(file), "") }

// baseName removes folders, as any system writes them.
func baseName(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }

// runOfPath returns the name of a file of spectra, or nothing for the words with which writers say that they know none.
func runOfPath(path string) string {
	name := baseName(strings.TrimRight(strings.TrimSpace(path), `/\`))
	if name == "NA" || strings.EqualFold(name, "unknown") {
		return ""
	}
	return name
}
