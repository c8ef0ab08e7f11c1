// Package mzml streams the MS1 spectra of mzML and mzXML files, plain or compressed.
//
// A Reader finds the spectra and leaves their arrays packed. A Decoder unpacks them, so that several cores can share that work.
// The XML is scanned by hand, because encoding/xml spends ten times as long on the arrays' text.
package mzml

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// Mode says how a spectrum's signal is stored.
type Mode int

// The modes. Many files state none.
const (
	UnknownMode Mode = iota
	Centroid
	Profile
)

// Header is what a file says of one MS1 spectrum.
type Header struct {
	// ID is the file's own name for the spectrum. Number counts the spectra of all levels, from 1.
	ID     string
	Number int
	// RTMin is NaN if the spectrum has no time.
	RTMin    float64
	Mode     Mode
	Negative bool
	// FAIMS is the compensation voltage, or 0 if there is none.
	FAIMS float64
	// Mobility is that of the whole spectrum, or 0 if there is none.
	Mobility float64
	// Function is Waters' number for a kind of scan, or 0 for other instruments.
	Function int
	// Calibration marks a spectrum that the file itself calls a lock mass.
	Calibration bool
}

// Spectrum is an MS1 spectrum whose arrays are still packed.
type Spectrum struct {
	Header
	file string
	// length is the number of points that the spectrum states.
	length int
	arrays [arrayKinds]packedArray
}

// reset empties a spectrum, and keeps its buffers.
func (s *Spectrum) reset(file string, number int) {
	s.Header = Header{Number: number, RTMin: math.NaN()}
	s.file = file
	s.length = 0
	for i := range s.arrays {
		s.arrays[i] = packedArray{base64: s.arrays[i].base64[:0]}
	}
}

// Errorf returns an error that names the file and the spectrum.
func (s *Spectrum) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s: %w", s.file, s.name(), fmt.Errorf(format, args...))
}

func (h *Header) name() string {
	if h.ID == "" {
		return fmt.Sprintf("spectrum %d", h.Number)
	}
	return fmt.Sprintf("spectrum %d (%.200q)", h.Number, h.ID)
}

// Reader reads one file from start to end. It needs no index, so the file may be a pipe.
type Reader struct {
	// Spectra counts the spectra of all levels that have been passed.
	Spectra int

	file string
	text *text.Reader
	tags *scanner
	// root is the name of the outermost element, and ended says that its end has been read.
	root  string
	ended bool
	// groups has the terms of each referenceableParamGroup.
	groups map[string][]term
	// groupBytes is about the size of the groups in memory.
	groupBytes int
}

// NewReader reads as far as needed to know that in holds spectra. The name is for errors.
func NewReader(in io.Reader, file string) (*Reader, error) {
	buffered := bufio.NewReader(in)
	head, err := buffered.Peek(signatureSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	if err := checkSignature(head, file); err != nil {
		return nil, err
	}
	content, err := text.NewReader(buffered)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	r := &Reader{file: file, text: content, tags: &scanner{in: content}, groups: map[string][]term{}}
	if r.root, err = findRoot(r.tags); err != nil {
		content.Close()
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return r, nil
}

// Close frees the decompressor. It does not close the input.
func (r *Reader) Close() { r.text.Close() }

// Next fills s with the next MS1 spectrum in the order of the file, which need not be that of time.
// It returns io.EOF only at the end of a whole file.
func (r *Reader) Next(s *Spectrum) error {
	for {
		tag, err := r.tags.next()
		switch {
		case errors.Is(err, io.EOF) && r.ended:
			return io.EOF
		case err != nil:
			return fmt.Errorf("%s: after spectrum %d: %w", r.file, r.Spectra, cutShort(err))
		}
		if found, err := r.readElement(tag, s); found || err != nil {
			return err
		}
	}
}

// readElement reads the element that begins with a tag, if that matters, and reports whether it was an MS1 spectrum.
func (r *Reader) readElement(tag tag, s *Spectrum) (found bool, err error) {
	name := string(tag.name)
	switch {
	case r.ended:
		return false, fmt.Errorf("%s: there is more XML after </%s>; give each run a file of its own", r.file, r.root)
	case tag.closing:
		r.ended = name == r.root
	case name == "referenceableParamGroup":
		if err := r.readGroup(tag); err != nil {
			return false, fmt.Errorf("%s: in a parameter group: %w", r.file, cutShort(err))
		}
	case name == "spectrum":
		return r.readWith(r.readSpectrum, tag, s)
	case name == "scan" && r.root == mzXMLRoot:
		return r.readWith(r.readScan, tag, s)
	}
	return false, nil
}

// readWith counts a spectrum, reads it with one format's function, and names it in any error.
func (r *Reader) readWith(read func(tag, *Spectrum) (bool, error), start tag, s *Spectrum) (isMS1 bool, err error) {
	r.Spectra++
	s.reset(r.file, r.Spectra)
	if isMS1, err = read(start, s); err != nil {
		return false, s.Errorf("%w", cutShort(err))
	}
	return isMS1, nil
}

var errCutShort = errors.New("the file is cut short (truncated); copy or convert it again")

// cutShort explains an end of the input that came too early.
func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return errCutShort
	}
	return err
}
