package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/lists"
)

// workbook is an .xlsx file. It is read here, and not by excelize, whose rows end without an error where a sheet is damaged.
type workbook struct {
	archive *zip.Reader
	// sheets names the parts of the visible sheets, and texts has the shared strings that their cells refer to.
	sheets, texts []string
}

const (
	// usualMainPart lists the sheets, unless the archive's own links, in rootLinksPart, name another part.
	usualMainPart, rootLinksPart = "xl/workbook.xml", "_rels/.rels"
	// These bound the parts that are kept in memory: the texts of all cells, and each list of contents.
	maxTextsPart, maxContentsPart = 256 << 20, 4 << 20
	maxTexts                      = 10_000_000
)

// openWorkbook returns the lines of the first visible sheet that has data.
func openWorkbook(r *io.SectionReader) (*sheetLines, error) {
	archive, err := zip.NewReader(r, r.Size())
	if err != nil {
		return nil, fmt.Errorf("the workbook or zip archive is damaged or truncated: %w", err)
	}
	w := &workbook{archive: archive}
	mainPart, err := w.findMainPart()
	if err != nil {
		return nil, err
	}
	if err := w.readContents(mainPart); err != nil {
		return nil, err
	}
	for _, name := range w.sheets {
		switch hasData, err := w.hasData(name); {
		case err != nil:
			return nil, err
		case hasData:
			return w.openSheet(name)
		}
	}
	return nil, errors.New("no visible sheet of the workbook has data")
}

var errNoWorkbook = errors.New("this is a zip archive or an Office document, but not an .xlsx workbook; " +
	"unpack it, or save it as .xlsx or plain text")

// findMainPart returns the name of the part that lists the sheets.
func (w *workbook) findMainPart() (string, error) {
	if w.find(rootLinksPart) != nil {
		links, err := decodePart[linkList](w, rootLinksPart)
		if err != nil {
			return "", err
		}
		for _, link := range links.All {
			name := linkedPart(".", link.Target)
			if path.Base(link.Type) == "officeDocument" && w.isWorkbookPart(name) {
				return name, nil
			}
		}
	}
	if w.find(usualMainPart) == nil {
		return "", errNoWorkbook
	}
	return usualMainPart, nil
}

// isWorkbookPart tells a workbook from the main part of another Office document, and from the binary one of an .xlsb file.
func (w *workbook) isWorkbookPart(name string) bool {
	root, err := decodePart[struct{ XMLName xml.Name }](w, name)
	return err == nil && root.XMLName.Local == "workbook"
}

// linkedPart returns the name of the part that a link in a folder of the archive leads to.
func linkedPart(folder, target string) string {
	if name, isAbsolute := strings.CutPrefix(target, "/"); isAbsolute {
		return name
	}
	return path.Join(folder, target)
}

// find returns a part of the archive, or nil. Some programs write its name in another case, or with backslashes.
func (w *workbook) find(name string) *zip.File {
	for _, part := range w.archive.File {
		if strings.EqualFold(strings.ReplaceAll(part.Name, `\`, "/"), name) {
			return part
		}
	}
	return nil
}

// open opens a part of at most limit bytes. It can trust the stated size, since package zip fails where a part is longer.
func (w *workbook) open(name string, limit uint64) (io.Reader, error) {
	part := w.find(name)
	switch {
	case part == nil:
		return nil, damaged(fmt.Errorf("it has no part %s", name))
	case part.UncompressedSize64 > limit:
		return nil, fmt.Errorf("the workbook's %s is over %d MB; save the sheet as text", name, limit>>20)
	}
	if err := text.CheckInflation("the workbook's "+name, part.CompressedSize64, part.UncompressedSize64); err != nil {
		return nil, err
	}
	r, err := part.Open()
	return r, damaged(err)
}

func damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the workbook is damaged: %s", err.Error()) // not wrapped, so that an EOF is not taken for the table's end
}

func decodePart[T any](w *workbook, name string) (content T, err error) {
	r, err := w.open(name, maxContentsPart)
	if err != nil {
		return content, err
	}
	if err = xml.NewDecoder(r).Decode(&content); err == nil {
		_, err = io.Copy(io.Discard, r) // the checksum is tested at the end
	}
	return content, damaged(err)
}

// richText is a text, whole or in runs of one style each.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string {
	whole := unescape(t.Whole)
	return whole + strings.Join(lists.Map(t.Runs, unescape), "")
}

// escapes finds neighbouring escapes together, since a character may need two of them.
var escapes = lazyregexp.New(`(_x[0-9A-Fa-f]{4}_)+`)

// unescape restores the characters that a workbook writes as UTF-16 units, such as _x000D_ for a carriage return.
func unescape(escaped string) string {
	if !strings.Contains(escaped, "_x") {
		return escaped
	}
	return escapes().ReplaceAllStringFunc(escaped, func(run string) string {
		var units []uint16
		for escape := range slices.Chunk([]byte(run), len("_x000D_")) {
			unit, _ := strconv.ParseUint(string(escape[2:6]), 16, 16) // the pattern admits only hexadecimal digits
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

// linkList says which part of the archive holds what.
type linkList struct {
	All []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

// sheetList has the sheets in the order of their tabs.
type sheetList struct {
	Sheets []struct {
		Link  string `xml:"id,attr"`
		State string `xml:"state,attr"`
	} `xml:"sheets>sheet"`
}

// readContents finds the visible sheets, and reads the shared strings.
func (w *workbook) readContents(mainPart string) error {
	folder := path.Dir(mainPart)
	links, err := decodePart[linkList](w, path.Join(folder, "_rels", path.Base(mainPart)+".rels"))
	if err != nil {
		return err
	}
	sheetParts := map[string]string{}
	for _, link := range links.All {
		name := linkedPart(folder, link.Target)
		switch path.Base(link.Type) {
		case "worksheet":
			sheetParts[link.ID] = name
		case "sharedStrings":
			if err := w.readTexts(name); err != nil {
				return err
			}
		}
	}
	book, err := decodePart[sheetList](w, mainPart)
	for _, sheet := range book.Sheets {
		if name := sheetParts[sheet.Link]; name != "" && (sheet.State == "" || sheet.State == "visible") {
			w.sheets = append(w.sheets, name)
		}
	}
	return err
}

func (w *workbook) readTexts(name string) error {
	r, err := w.open(name, maxTextsPart)
	if err != nil {
		return err
	}
	items := text.NewElements(r, "si")
	for len(w.texts) <= maxTexts {
		var item richText
		switch err := items.Next(&item); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return damaged(err)
		}
		w.texts = append(w.texts, item.String())
	}
	return fmt.Errorf("the workbook has over %d texts; save the sheet as text", maxTexts)
}

func (w *workbook) hasData(name string) (bool, error) {
	sheet, err := w.openSheet(name)
	if err != nil {
		return false, err
	}
	for {
		switch line, err := sheet.Next(); {
		case errors.Is(err, io.EOF):
			return false, nil
		case err != nil:
			return false, err
		case isFilled(line):
			return true, nil
		}
	}
}
