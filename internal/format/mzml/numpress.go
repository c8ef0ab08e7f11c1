package mzml

import (
	"encoding/binary"
	"errors"
	"math"
)

var errNumpress = errors.New("has broken Numpress data")

// appendNumpress decodes one of the three schemes of MS-Numpress (Teleman et al., 2014).
func appendNumpress(values []float64, data []byte, scheme transform) ([]float64, error) {
	if len(data) == 0 {
		return values, nil
	}
	if scheme == numpressPic {
		return appendPic(values, data)
	}
	const scaleSize = 8
	if len(data) < scaleSize {
		return nil, errNumpress
	}
	scale := math.Float64frombits(binary.BigEndian.Uint64(data))
	if scheme == numpressSlof {
		return appendSlof(values, data[scaleSize:], scale)
	}
	return appendLinear(values, data[scaleSize:], scale)
}

// appendPic reads whole numbers.
func appendPic(values []float64, data []byte) ([]float64, error) {
	for in := (halfBytes{data: data}); in.hasMore(); {
		value, ok := in.integer()
		if !ok {
			return nil, errNumpress
		}
		values = append(values, float64(value))
	}
	return values, nil
}

// appendSlof reads logarithms of 16 bits.
func appendSlof(values []float64, data []byte, scale float64) ([]float64, error) {
	if len(data)%2 != 0 {
		return nil, errNumpress
	}
	for ; len(data) > 0; data = data[2:] {
		values = append(values, math.Exp(float64(binary.LittleEndian.Uint16(data))/scale)-1)
	}
	return values, nil
}

// appendLinear reads two numbers, and then how far each further one is from the line through the two before it.
func appendLinear(values []float64, data []byte, scale float64) ([]float64, error) {
	var before, last int64
	for i := 0; i < 2 && len(data) > 0; i++ {
		if len(data) < 4 {
			return nil, errNumpress
		}
		before, last = last, int64(binary.LittleEndian.Uint32(data))
		values = append(values, float64(last)/scale)
		data = data[4:]
	}
	for in := (halfBytes{data: data}); in.hasMore(); {
		distance, ok := in.integer()
		if !ok {
			return nil, errNumpress
		}
		before, last = last, 2*last-before+int64(int32(distance))
		values = append(values, float64(last)/scale)
	}
	return values, nil
}

// halfBytes reads data four bits at a time, the high half of a byte first.
type halfBytes struct {
	data []byte
	read int
}

func (h *halfBytes) left() int { return 2*len(h.data) - h.read }

// hasMore is false also if only the zero is left that pads the last byte.
func (h *halfBytes) hasMore() bool {
	return h.left() > 1 || h.left() == 1 && h.data[len(h.data)-1]&0xf != 0
}

func (h *halfBytes) next() uint32 {
	both := h.data[h.read/2]
	h.read++
	if h.read%2 == 1 {
		return uint32(both >> 4)
	}
	return uint32(both & 0xf)
}

// integer reads a head that counts the leading half-bytes of all zeros or all ones, and then the others, the lowest first.
func (h *halfBytes) integer() (value uint32, ok bool) {
	leading := int(h.next())
	if leading > 8 {
		leading -= 8
		value = math.MaxUint32 << (4 * (8 - leading))
	}
	if h.left() < 8-leading {
		return 0, false
	}
	for i := range 8 - leading {
		value |= h.next() << (4 * i)
	}
	return value, true
}
