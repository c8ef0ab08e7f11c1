package mzml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// ErrNotSpectra is wrapped by the error for a file that is neither mzML nor mzXML.
var ErrNotSpectra = errors.New("this is not an mzML or mzXML file")

// ErrVendorFile is wrapped by the error for an instrument's own file or folder, which has to be converted first.
var ErrVendorFile = errors.New("convert it to mzML")

const (
	mzXMLRoot     = "mzXML"
	signatureSize = 32
	// prologSize is how much of a file may come before its first element.
	prologSize = 64 << 10
	msconvert  = "ProteoWizard's msconvert"
)

// IsSpectra tells by its content whether a file is mzML or mzXML. For a vendor's raw file or folder, its error names a converter.
// Anything else is left to the caller's other readers: a file that cannot be opened, and a pipe, which it does not touch.
func IsSpectra(path string) (bool, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return false, checkFolder(path)
	}
	if err != nil || !info.Mode().IsRegular() {
		return false, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return false, nil
	}
	defer file.Close()
	return Holds(file, path)
}

// Holds is IsSpectra for the start of a file that is already open.
func Holds(in io.Reader, file string) (bool, error) {
	reader, err := NewReader(in, file)
	if errors.Is(err, ErrVendorFile) {
		return false, err
	}
	if err == nil {
		reader.Close()
	}
	return err == nil, nil
}

// Sniff is Holds for a file that can be read only once. whole yields all of it again.
func Sniff(in io.Reader, file string) (whole io.Reader, isSpectra bool, err error) {
	var start bytes.Buffer
	isSpectra, err = Holds(io.TeeReader(in, &start), file)
	return io.MultiReader(&start, in), isSpectra, err
}

// findRoot returns the name of the first element, if it is that of a file of spectra.
func findRoot(tags *scanner) (string, error) {
	whole := tags.in
	defer func() { tags.in = whole }()
	// A table has no "<" at all, and would otherwise be read to its end.
	limited := &io.LimitedReader{R: whole, N: prologSize}
	tags.in = limited
	first, err := tags.next()
	if limited.N == 0 && errors.Is(tags.err, io.EOF) {
		tags.err = nil
	}
	switch name := string(first.name); {
	case errors.Is(err, io.EOF) && len(tags.buffer) == 0:
		return "", fmt.Errorf("the file is empty, so %w", ErrNotSpectra)
	case err != nil && !errors.Is(err, io.EOF):
		return "", err
	case !first.closing && (name == "mzML" || name == "indexedmzML" || name == mzXMLRoot):
		return name, nil
	}
	return "", ErrNotSpectra
}

// checkSignature refuses the formats of instruments, by their first bytes.
func checkSignature(head []byte, file string) error {
	begins := func(signature string) bool { return bytes.HasPrefix(head, []byte(signature)) }
	extension := strings.ToLower(filepath.Ext(file))
	// Sciex and Shimadzu use the container of old Office documents, so only the name tells them from a workbook.
	isContainer := begins("\xd0\xcf\x11\xe0")
	isBinary := isContainer || bytes.IndexByte(head, 0) >= 0 && !isPackedOrWide(head)
	switch {
	case begins("\x01\xa1F\x00i\x00n\x00n\x00"), extension == ".raw" && isBinary:
		return vendorError(file, "a Thermo raw file", "ThermoRawFileParser or "+msconvert)
	case extension == ".wiff" && isBinary, extension == ".wiff2":
		return vendorError(file, "a Sciex raw file", msconvert)
	case extension == ".lcd" && isContainer:
		return vendorError(file, "a Shimadzu raw file", msconvert)
	case (extension == ".tdf" || extension == ".tdf_bin" || extension == ".baf") && isBinary:
		return vendorError(file, "a part of a Bruker raw folder", msconvert+" or tdf2mzml")
	case begins("\x89HDF\r\n"):
		return vendorError(file, "an HDF5 file, as mzMLb and mz5 are", msconvert)
	}
	return nil
}

// isPackedOrWide reports whether bytes with zeros among them may yet be XML, compressed or in UTF-16.
func isPackedOrWide(head []byte) bool {
	content, err := text.NewReader(bytes.NewReader(head))
	if err != nil {
		return true
	}
	defer content.Close()
	start, err := io.ReadAll(content)
	return err != nil || bytes.HasPrefix(start, []byte("<"))
}

// checkFolder refuses the folders of instruments, by a file that each has or else by name.
func checkFolder(dir string) error {
	has := func(names ...string) bool {
		for _, name := range names {
			if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
				return true
			}
		}
		return false
	}
	switch extension := strings.ToLower(filepath.Ext(filepath.Clean(dir))); {
	case has("analysis.tdf", "analysis.tsf", "analysis.baf"):
		return vendorError(dir, "a Bruker raw folder", msconvert+" or tdf2mzml")
	case has("AcqData"):
		return vendorError(dir, "an Agilent raw folder", msconvert)
	case has("_FUNC001.DAT", "_func001.dat"), extension == ".raw":
		return vendorError(dir, "a Waters raw folder", msconvert)
	case extension == ".d":
		return vendorError(dir, "a Bruker or Agilent raw folder", msconvert)
	}
	return nil
}

func vendorError(file, what, converter string) error {
	return fmt.Errorf("%s: this is %s; %w with %s", file, what, ErrVendorFile, converter)
}
