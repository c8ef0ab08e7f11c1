package mzml

import (
	"bytes"
	"fmt"
)

// MaxPoints is the most that one spectrum may have. The largest real ones, frames with ion mobility, have a few million.
const MaxPoints = 1 << 24

// arrayKind says what the numbers of an array are.
type arrayKind int

const (
	mzArray arrayKind = iota
	intensityArray
	mobilityArray
	// pairArray is mzXML's, in which m/z and intensity alternate.
	pairArray
	arrayKinds
	otherArray
)

func (k arrayKind) String() string {
	return [...]string{"m/z array", "intensity array", "mobility array", "array of peaks"}[k]
}

type numberType int

const (
	unknownNumber numberType = iota
	float32Number
	float64Number
	int32Number
	int64Number
)

// size returns the bytes of one number.
func (n numberType) size() int {
	if n == float32Number || n == int32Number {
		return 4
	}
	return 8
}

// transform is what was done to the numbers before any zlib.
type transform int

const (
	noTransform transform = iota
	numpressLinear
	numpressPic
	numpressSlof
	deltaPrediction
	linearPrediction
)

func (t transform) isNumpress() bool {
	return t == numpressLinear || t == numpressPic || t == numpressSlof
}

// arrayFormat says how to unpack an array.
type arrayFormat struct {
	kind      arrayKind
	length    int
	number    numberType
	bigEndian bool
	zlib      bool
	transform transform
	// unknownCompression names a compression that cannot be undone.
	unknownCompression string
	// unknownTerm names some other term that means nothing here, and statesCompression says that a known compression was given.
	unknownTerm       string
	statesCompression bool
}

// packedArray is an array as the file has it.
type packedArray struct {
	arrayFormat
	present bool
	base64  []byte
}

// set copies the text that follows a tag.
func (a *packedArray) set(format arrayFormat, t tag) {
	text, _ := t.content()
	a.arrayFormat = format
	a.present = true
	a.base64 = append(a.base64[:0], bytes.TrimSpace(text)...)
}

var arrayKindTerms = map[string]arrayKind{
	"MS:1000514": mzArray, "MS:1000515": intensityArray,
	"MS:1003006": mobilityArray, "MS:1003008": mobilityArray, "MS:1002477": mobilityArray, "MS:1003153": mobilityArray,
	"MS:1002816": mobilityArray, "MS:1002893": mobilityArray, "MS:1003007": mobilityArray,
}

var numberTerms = map[string]numberType{
	"MS:1000521": float32Number, "MS:1000523": float64Number, "MS:1000519": int32Number, "MS:1000522": int64Number,
}

// compressionTerms may be combined: some writers give Numpress and zlib as two terms.
var compressionTerms = map[string]struct {
	transform transform
	zlib      bool
}{
	"MS:1000576": {noTransform, false}, "MS:1000574": {noTransform, true},
	"MS:1002312": {numpressLinear, false}, "MS:1002313": {numpressPic, false}, "MS:1002314": {numpressSlof, false},
	"MS:1002746": {numpressLinear, true}, "MS:1002747": {numpressPic, true}, "MS:1002748": {numpressSlof, true},
	"MS:1003088": {noTransform, true}, "MS:1003089": {deltaPrediction, true}, "MS:1003090": {linearPrediction, true},
}

func (f *arrayFormat) takeTerm(t term) {
	if kind, found := arrayKindTerms[string(t.accession)]; found {
		f.kind = kind
		return
	}
	if number, found := numberTerms[string(t.accession)]; found {
		f.number = number
		return
	}
	if compression, found := compressionTerms[string(t.accession)]; found {
		f.statesCompression = true
		f.zlib = f.zlib || compression.zlib
		f.transform = max(f.transform, compression.transform)
		return
	}
	f.unknownTerm = fmt.Sprintf("%.80q (%.20s)", t.name, t.accession)
	if bytes.Contains(bytes.ToLower(t.name), []byte("compress")) {
		f.unknownCompression = f.unknownTerm
	}
}

// check refuses an array that cannot be unpacked, or must not be.
func (f *arrayFormat) check() error {
	limit := MaxPoints
	if f.kind == pairArray {
		limit *= 2
	}
	unknown := f.unknownCompression
	// Plain arrays may lack the term for no compression. But where an unknown term stands in its place, that is the compression.
	if unknown == "" && !f.statesCompression {
		unknown = f.unknownTerm
	}
	switch {
	case f.length > limit:
		return fmt.Errorf("is too large: its stated length is over the limit of %d points", MaxPoints)
	case unknown != "":
		return fmt.Errorf("has an unknown compression, %s; convert the file again with zlib", unknown)
	case f.number == unknownNumber && !f.transform.isNumpress() && f.length > 0:
		return errNumberType
	}
	return nil
}
