package mzml

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/zlib"
)

var errNumberType = errors.New("is not of 32-bit or 64-bit floats or integers")

// Points are the unpacked arrays of a spectrum, in the order of the file.
type Points struct {
	MZ, Intensity []float64
	// Mobility is empty unless each point has its own.
	Mobility []float64
}

// Decoder unpacks spectra. Its zero value is ready, and it is for one goroutine.
type Decoder struct {
	values           [arrayKinds][]float64
	packed, inflated []byte
	source           bytes.Reader
	zlib             io.ReadCloser
}

// Decode returns points that are valid until its next call. All their numbers are finite.
func (d *Decoder) Decode(s *Spectrum) (Points, error) {
	for kind := range arrayKinds {
		d.values[kind] = d.values[kind][:0]
		array := &s.arrays[kind]
		if !array.present {
			continue
		}
		values, err := d.decodeArray(d.values[kind], array)
		if err != nil {
			return Points{}, s.Errorf("its %s %w", kind, err)
		}
		d.values[kind] = values
	}
	d.splitPairs()
	p := Points{MZ: d.values[mzArray], Intensity: d.values[intensityArray], Mobility: d.values[mobilityArray]}
	switch {
	case s.length > 0 && !s.arrays[mzArray].present && !s.arrays[pairArray].present:
		return Points{}, s.Errorf("it states a length of %d, but has no m/z array", s.length)
	case len(p.Intensity) != len(p.MZ):
		return Points{}, s.Errorf("its arrays differ in length: %d of m/z, and %d of intensity", len(p.MZ), len(p.Intensity))
	case len(p.Mobility) > 0 && len(p.Mobility) != len(p.MZ):
		return Points{}, s.Errorf("its arrays differ in length: %d of m/z, and %d of mobility", len(p.MZ), len(p.Mobility))
	}
	return p, nil
}

// splitPairs moves the peaks of mzXML into the two arrays of mzML.
func (d *Decoder) splitPairs() {
	for pair := range slices.Chunk(d.values[pairArray], 2) {
		d.values[mzArray] = append(d.values[mzArray], pair[0])
		d.values[intensityArray] = append(d.values[intensityArray], pair[1])
	}
}

// decodeArray undoes base64, then zlib, and then any transform. Its errors go on from the array's name.
func (d *Decoder) decodeArray(values []float64, a *packedArray) ([]float64, error) {
	if err := a.check(); err != nil {
		return nil, err
	}
	data, err := d.unpack(a)
	switch {
	case err != nil:
	case a.transform.isNumpress():
		values, err = appendNumpress(values, data, a.transform)
	case a.kind == pairArray && a.length == 0 && !slices.ContainsFunc(data, func(b byte) bool { return b != 0 }):
		// Old converters write one pair of zeros into a scan without peaks.
	case len(data)%a.number.size() != 0:
		err = fmt.Errorf("has the wrong length: %d bytes are not a whole number of values", len(data))
	default:
		values = appendNumbers(values, data, a.number, a.bigEndian)
		undoPrediction(values, a.transform, a.number)
	}
	if err != nil {
		return nil, err
	}
	if len(values) != a.length {
		return nil, fmt.Errorf("has the wrong length: %d values, where the file states %d", len(values), a.length)
	}
	for i, x := range values {
		// Intensities are kept in 32 bits, and the comparison is false for NaN too.
		if !(math.Abs(x) <= math.MaxFloat32) {
			return nil, fmt.Errorf("is damaged: value %d is %g", i+1, x)
		}
	}
	return values, nil
}

// unpack undoes base64 and zlib. It never makes many more bytes than the array's stated length needs.
func (d *Decoder) unpack(a *packedArray) (data []byte, err error) {
	if d.packed, err = decodeBase64(d.packed, a.base64); err != nil {
		return nil, fmt.Errorf("has broken base64: %w", err)
	}
	// This leaves room for Numpress's header, and its longest number is shorter than 8 bytes.
	const room = 32
	limit := a.length*8 + room
	data = d.packed
	if a.zlib && len(data) > 0 {
		if data, err = d.inflate(data, limit); err != nil {
			return nil, fmt.Errorf("has broken zlib data: %w", err)
		}
	}
	if len(data) > limit {
		return nil, fmt.Errorf("has the wrong length: more than the %d values that the file states", a.length)
	}
	return data, nil
}

func decodeBase64(buffer, text []byte) ([]byte, error) {
	data, err := base64.StdEncoding.AppendDecode(buffer[:0], text)
	if err != nil && bytes.ContainsAny(text, " \t") {
		return base64.StdEncoding.AppendDecode(buffer[:0], bytes.Join(bytes.Fields(text), nil))
	}
	return data, err
}

// inflate stops as soon as it has more than limit bytes.
func (d *Decoder) inflate(packed []byte, limit int) (_ []byte, err error) {
	d.source.Reset(packed)
	if resetter, ok := d.zlib.(zlib.Resetter); ok {
		err = resetter.Reset(&d.source, nil)
	} else {
		d.zlib, err = zlib.NewReader(&d.source)
	}
	if err != nil {
		return nil, err
	}
	out := bytes.NewBuffer(d.inflated[:0])
	_, err = out.ReadFrom(io.LimitReader(d.zlib, int64(limit)+1))
	d.inflated = out.Bytes()
	return d.inflated, err
}

// appendNumbers may change data.
func appendNumbers(values []float64, data []byte, number numberType, bigEndian bool) []float64 {
	if bigEndian {
		for one := range slices.Chunk(data, number.size()) {
			slices.Reverse(one)
		}
	}
	n := len(data) / number.size()
	values = slices.Grow(values, n)[:n]
	switch number {
	case float32Number:
		for i := range values {
			values[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:])))
		}
	case int32Number:
		for i := range values {
			values[i] = float64(int32(binary.LittleEndian.Uint32(data[4*i:])))
		}
	case int64Number:
		for i := range values {
			values[i] = float64(int64(binary.LittleEndian.Uint64(data[8*i:])))
		}
	default:
		for i := range values {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		}
	}
	return values
}

// undoPrediction restores values that were stored as their distance from a prediction, as in mzMLb (Bhamber et al., 2021).
// The first two are stored as they are, and one of them is added to each distance.
func undoPrediction(values []float64, t transform, number numberType) {
	if t != deltaPrediction && t != linearPrediction {
		return
	}
	// The writer predicts from what a reader gets, so each step is rounded as it was there.
	round := func(x float64) float64 { return x }
	if number == float32Number {
		round = func(x float64) float64 { return float64(float32(x)) }
	}
	for i := 2; i < len(values); i++ {
		if t == deltaPrediction {
			values[i] = round(round(values[i]+values[i-1]) - values[0])
		} else {
			values[i] = round(round(round(values[i]+2*values[i-1])-values[i-2]) - values[1])
		}
	}
}
