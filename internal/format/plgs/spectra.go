package plgs

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// These are the elements of a Spectrum.xml file that matter. The layout was inferred from what synapter reads,
// and the reader relies on no more than this:
//
//	<FIELD NAME="Mass"/> <FIELD NAME="LE_ID"/> ...                            the columns of DATA, in order
//	<FIELD NAME="Mass"/> <FIELD NAME="Intensity"/> <FIELD NAME="HE_ID"/> ...  the columns of HE_DATA
//	<DATA> a line for each feature, with space between the fields </DATA>
//	<HE_DATA> a line for each peak </HE_DATA>
//	<PRECURSOR_PRODUCT_BIN>
//	  <ANY LE_ID="7" HE_ID="1,2,3"/>                                          the peaks of one feature
//	</PRECURSOR_PRODUCT_BIN>
const (
	precursorElement = "DATA"
	productElement   = "HE_DATA"
	binElement       = "PRECURSOR_PRODUCT_BIN"
)

// maxPeaks bounds a spectrum, each of whose peaks may take only two bytes of the file.
const maxPeaks = 1_000_000

type precursor struct {
	massMH, rtMin float64
	charge        int
}

type spectrumReader struct {
	// root is the first element until it closes, and section the one of the three that is open.
	root, section string
	seen          map[string]bool
	// formats has a list of columns for each stretch of FIELD tags, and inFormat says that the last tag was one.
	formats  [][]column
	inFormat bool
	rows     rowParser

	precursors               []precursor
	products                 []fragment.Peak
	precursorIDs, productIDs idIndex
	spectra                  fragment.Spectra
}

// ReadSpectra streams a Spectrum.xml file, and returns its spectra without the peaks of their precursors.
func ReadSpectra(r io.Reader, file string) (fragment.Spectra, error) {
	decoded, err := text.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	defer decoded.Close()
	m := markup{lines: text.NewLines(decoded, maxMarkup)}
	s := &spectrumReader{seen: map[string]bool{}, spectra: fragment.Spectra{}}
	if err := s.read(&m); err != nil {
		return nil, fmt.Errorf("%s:%d: %w", file, max(1, m.lines.Number), err)
	}
	for _, spectrum := range s.spectra {
		fragment.SortPeaks(spectrum.Peaks)
	}
	return s.spectra, nil
}

func (s *spectrumReader) read(m *markup) error {
	for {
		piece, isTag, err := m.next()
		switch {
		case errors.Is(err, io.EOF):
			return s.checkWhole()
		case err != nil:
		case isTag:
			err = s.readTag(piece)
		case s.section == precursorElement || s.section == productElement:
			err = s.readRow(piece)
		case len(s.seen) == 0:
			err = errors.New("this is not XML; give the Pep3D_Spectrum.xml file of the run")
		}
		if err != nil {
			return err
		}
	}
}

func (s *spectrumReader) checkWhole() error {
	if open := cmp.Or(s.section, s.root); open != "" {
		return fmt.Errorf("the file ends inside <%s>; is it truncated?", open)
	}
	for _, name := range []string{precursorElement, productElement, binElement} {
		if !s.seen[name] {
			return fmt.Errorf("the file has no <%s>; is it a whole Pep3D_Spectrum.xml file?", name)
		}
	}
	if len(s.spectra) == 0 {
		return fmt.Errorf(`no tag in <%s> has LE_ID="..." and HE_ID="...", so no precursor has fragments`, binElement)
	}
	return nil
}

func (s *spectrumReader) readTag(tag []byte) (err error) {
	name := tagName(tag)
	isEmpty := bytes.HasSuffix(tag, []byte("/"))
	if len(s.seen) == 0 && !isEmpty {
		s.root = name
	}
	s.seen[name] = true
	switch name {
	case "FIELD":
		s.addField(tag)
		return nil
	case "/FIELD":
		return nil
	case "/" + s.section:
		s.section = ""
	case precursorElement, productElement, binElement:
		if !isEmpty {
			err = s.open(name)
		}
	}
	s.inFormat = false
	if name == "/"+s.root {
		s.root = ""
	}
	if id, ok := attribute(tag, "LE_ID"); ok && (s.section == binElement || name == binElement) {
		return s.readBin(id, tag)
	}
	return err
}

func (s *spectrumReader) addField(tag []byte) {
	value, _ := attribute(tag, "NAME")
	name := strings.ToUpper(string(value))
	// Where no other tag separates two lists of fields, a second Mass begins the next list.
	if !s.inFormat || name == "MASS" && positionOf(s.formats[len(s.formats)-1], name) >= 0 {
		s.formats = append(s.formats, nil)
		s.inFormat = true
	}
	value, _ = attribute(tag, "POSITION")
	rank, _ := strconv.Atoi(string(value)) // without one, the order of the tags stands
	s.formats[len(s.formats)-1] = append(s.formats[len(s.formats)-1], column{name, rank})
}

func (s *spectrumReader) open(section string) (err error) {
	if s.section != "" {
		return fmt.Errorf("<%s> begins before <%s> has ended", section, s.section)
	}
	s.section = section
	switch section {
	case precursorElement:
		s.rows, err = newRowParser(slices.All(s.formats), section, []string{"LE_ID", "Mass"}, "RT", "Z")
	case productElement:
		s.rows, err = newRowParser(slices.Backward(s.formats), section, []string{"HE_ID", "Mass", "Intensity"})
	}
	return err
}

func (s *spectrumReader) readRow(row []byte) error {
	id, values, err := s.rows.parse(row)
	switch {
	case err != nil:
		return err
	case s.section == precursorElement:
		s.precursors = append(s.precursors, precursor{massMH: values[0], rtMin: values[1], charge: wholeCharge(values[2])})
		return s.precursorIDs.add("LE_ID", id)
	default:
		s.products = append(s.products, fragment.Peak{Mass: values[0], Intensity: values[1]})
		return s.productIDs.add("HE_ID", id)
	}
}

// readBin adds the products that a tag lists to the spectrum of their precursor.
func (s *spectrumReader) readBin(precursorID, tag []byte) error {
	id, at, err := s.precursorIDs.find("LE_ID", precursorID, precursorElement)
	if err != nil {
		return err
	}
	list, ok := attribute(tag, "HE_ID")
	if !ok {
		return fmt.Errorf("LE_ID %d has no HE_ID beside it", id)
	}
	p := s.precursors[at]
	if s.spectra[id] == nil {
		peaks := make([]fragment.Peak, 0, min(bytes.Count(list, []byte(",")), maxPeaks)+1)
		s.spectra[id] = &fragment.Spectrum{ID: id, PrecursorMH: p.massMH, RTMin: p.rtMin, Charge: p.charge, Peaks: peaks}
	}
	spectrum := s.spectra[id]
	for field, rest := nextField(list, ','); len(field) > 0; field, rest = nextField(rest, ',') {
		if _, at, err = s.productIDs.find("HE_ID", field, productElement); err != nil {
			return err
		}
		if peak := s.products[at]; !fragment.IsPrecursor(peak.Mass, p.massMH) {
			spectrum.Peaks = append(spectrum.Peaks, peak)
		}
		if len(spectrum.Peaks) > maxPeaks {
			return fmt.Errorf("LE_ID %d has over %d peaks", id, maxPeaks)
		}
	}
	return nil
}
