package mzml

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// read is one MS1 spectrum, unpacked.
type read struct {
	Header
	Points
}

func readAll(in io.Reader) (ms1 []read, spectra int, err error) {
	r, err := NewReader(in, "run.mzML")
	if err != nil {
		return nil, 0, err
	}
	defer r.Close()
	var s Spectrum
	var d Decoder
	for {
		if err := r.Next(&s); errors.Is(err, io.EOF) {
			return ms1, r.Spectra, nil
		} else if err != nil {
			return nil, 0, err
		}
		p, err := d.Decode(&s)
		if err != nil {
			return nil, 0, err
		}
		ms1 = append(ms1, read{s.Header, Points{slices.Clone(p.MZ), slices.Clone(p.Intensity), slices.Clone(p.Mobility)}})
	}
}

func cv(accession string) string {
	return `<cvParam cvRef="MS" accession="MS:` + accession + `" name="a term"/>`
}

func valued(accession, value, unit string) string {
	return fmt.Sprintf(`<cvParam accession="MS:%s" value="%s" unitAccession="%s"/>`, accession, value, unit)
}

var (
	levelOne  = valued("1000511", "1", "")
	atMinute2 = "<scanList><scan>" + valued("1000016", "2", "UO:0000031") + "</scan></scanList>"
	doubleMZ  = cv("1000514") + cv("1000523")
)

// packed returns the bytes of a slice of numbers.
func packed[T float32 | float64 | int32 | int64](order binary.ByteOrder, values ...T) []byte {
	data, _ := binary.Append(nil, order, values)
	return data
}

func doubles(values ...float64) []byte { return packed(binary.LittleEndian, values...) }

func deflate(data []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func encoded(data []byte) string { return base64.StdEncoding.EncodeToString(data) }

func array(terms string, data []byte) string {
	return "<binaryDataArray>" + terms + "<binary>" + encoded(data) + "</binary></binaryDataArray>"
}

// intensities returns a plain array of n values.
func intensities(n int) string {
	return array(cv("1000515")+cv("1000523")+cv("1000576"), doubles(slices.Repeat([]float64{7}, n)...))
}

func spectrum(length int, content ...string) string {
	return fmt.Sprintf(`<spectrum id="scan=7" defaultArrayLength="%d">%s</spectrum>`, length, strings.Join(content, ""))
}

func document(content ...string) string {
	return `<?xml version="1.0"?><mzML><run>` + strings.Join(content, "\n") + "</run></mzML>\n"
}

// packIntegers writes Numpress's half-bytes by way of hexadecimal text.
func packIntegers(values []uint32) (data []byte) {
	var digits string
	for _, value := range values {
		text := fmt.Sprintf("%08x", value)
		rest := strings.TrimLeft(text, "0")
		head := 8 - len(rest)
		if text[0] == 'f' {
			rest = text[min(8-len(strings.TrimLeft(text, "f")), 7):]
			head = 16 - len(rest)
		}
		reversed := []byte(rest)
		slices.Reverse(reversed)
		digits += fmt.Sprintf("%x%s", head, reversed)
	}
	_, _ = fmt.Sscanf(digits+strings.Repeat("0", len(digits)%2), "%x", &data)
	return data
}

func packLinear(values []float64, scale float64) []byte {
	data := packed(binary.BigEndian, scale)
	var whole []int64
	var distances []uint32
	for i, value := range values {
		whole = append(whole, int64(math.Round(value*scale)))
		if i < 2 {
			data = binary.LittleEndian.AppendUint32(data, uint32(whole[i]))
		} else {
			distances = append(distances, uint32(whole[i]-2*whole[i-1]+whole[i-2]))
		}
	}
	return append(data, packIntegers(distances)...)
}

func packSlof(values []float64, scale float64) []byte {
	data := packed(binary.BigEndian, scale)
	for _, value := range values {
		data = binary.LittleEndian.AppendUint16(data, uint16(math.Round(math.Log1p(value)*scale)))
	}
	return data
}
