package mzml

import (
	"errors"
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// spectrumParser fills a Spectrum from the tags inside an mzML <spectrum>.
type spectrumParser struct {
	*Spectrum
	groups map[string][]term
	// level is 0 until the spectrum states one. calledMS1 says that it has the term "MS1 spectrum".
	level               int
	hasLevel, calledMS1 bool
	// inIons is true inside the lists of precursors and products, whose terms describe other spectra.
	inIons bool
	// inArray is true inside a <binaryDataArray>, which array describes.
	inArray bool
	array   arrayFormat
	// problem is the first fault in the spectrum. It counts only if the spectrum turns out to be MS1.
	problem error
}

// readSpectrum reads an mzML <spectrum> to its end, and reports whether it is MS1.
func (r *Reader) readSpectrum(start tag, s *Spectrum) (isMS1 bool, err error) {
	p := spectrumParser{Spectrum: s, groups: r.groups}
	s.ID = string(text.ToUTF8(start.attribute("id")))
	s.length, p.problem = count(start.attribute("defaultArrayLength"), "defaultArrayLength")
	if start.isEmpty() {
		return false, nil
	}
	for {
		t, err := r.tags.next()
		switch isBoundary := string(t.name) == "spectrum"; {
		case err != nil:
			return false, err
		case isBoundary && !t.closing:
			return false, errors.New("it has no end, so the file is damaged")
		case isBoundary && !p.isMS1():
			return false, nil
		case isBoundary:
			s.Function = watersFunction(s.ID)
			return true, p.problem
		case p.hasLevel && p.level != 1:
			continue
		}
		if err := p.take(t); err != nil {
			return false, err
		}
	}
}

func (p *spectrumParser) isMS1() bool { return p.level == 1 || !p.hasLevel && p.calledMS1 }

// note keeps the first fault of a spectrum whose level may not be known yet.
func (p *spectrumParser) note(err error) {
	if p.problem == nil {
		p.problem = err
	}
}

// take reads one tag. It returns only the errors that leave the spectrum's level in doubt.
func (p *spectrumParser) take(t tag) error {
	switch name := string(t.name); {
	case name == "precursorList", name == "productList":
		p.inIons = !t.closing && !t.isEmpty()
	case name == "binaryDataArray":
		p.beginOrEndArray(t)
	case t.closing || p.inIons:
	case name == "cvParam":
		return p.takeTerm(parseTerm(t))
	case name == "referenceableParamGroupRef":
		return p.takeGroup(t.attribute("ref"))
	case name == "binary" && p.inArray:
		p.note(p.keepArray(t))
	}
	return nil
}

func (p *spectrumParser) takeGroup(id []byte) error {
	terms, found := p.groups[string(id)]
	if !found {
		return fmt.Errorf("it refers to the parameter group %.80q, which the file does not define", id)
	}
	for _, t := range terms {
		if err := p.takeTerm(t); err != nil {
			return err
		}
	}
	return nil
}

func (p *spectrumParser) takeTerm(t term) (err error) {
	if p.inArray {
		p.array.takeTerm(t)
		return nil
	}
	switch string(t.accession) {
	case termLevel:
		p.hasLevel = true
		p.level, err = count(t.value, "MS level")
		return err
	case termMS1:
		p.calledMS1 = true
	case termCentroid:
		p.Mode = Centroid
	case termProfile:
		p.Mode = Profile
	case termNegative:
		p.Negative = true
	case termCalibration:
		p.Calibration = true
	case termTime:
		// A spectrum that is the sum of several scans has the time of the first.
		if math.IsNaN(p.RTMin) {
			p.RTMin, err = t.minutes()
		}
	case termFAIMS:
		p.FAIMS, err = number(t.value, "FAIMS voltage")
	case termInverseMobility, termDriftTime:
		p.Mobility, err = number(t.value, "ion mobility")
	}
	p.note(err)
	return nil
}

func (p *spectrumParser) beginOrEndArray(t tag) {
	p.inArray = !t.closing
	p.array = arrayFormat{kind: otherArray, length: p.length}
	if t.closing {
		return
	}
	if stated := t.attribute("arrayLength"); stated != nil {
		var err error
		p.array.length, err = count(stated, "arrayLength")
		p.note(err)
	}
}

// keepArray copies the text of a <binary>, if its array is one that is read.
func (p *spectrumParser) keepArray(t tag) error {
	if p.array.kind == otherArray {
		return nil
	}
	array := &p.arrays[p.array.kind]
	if array.present && p.array.kind == mobilityArray {
		return nil
	}
	if array.present {
		return fmt.Errorf("it has more than one %s", p.array.kind)
	}
	array.set(p.array, t)
	return nil
}
