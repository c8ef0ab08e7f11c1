package mzml

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// The plain twin reads mzML with encoding/xml. It knows floats, with or without zlib.

type twinTerms struct {
	Terms []struct {
		Accession string `xml:"accession,attr"`
		Value     string `xml:"value,attr"`
		Unit      string `xml:"unitAccession,attr"`
	} `xml:"cvParam"`
	Groups []struct {
		Ref string `xml:"ref,attr"`
	} `xml:"referenceableParamGroupRef"`
	ID string `xml:"id,attr"`
}

type twinSpectrum struct {
	twinTerms
	Scans  []twinTerms `xml:"scanList>scan"`
	Arrays []struct {
		twinTerms
		Binary string `xml:"binary"`
	} `xml:"binaryDataArrayList>binaryDataArray"`
}

type twinGroups map[string]twinTerms

func (groups twinGroups) find(in twinTerms, accession string) (value, unit string, found bool) {
	for _, group := range in.Groups {
		in.Terms = slices.Concat(in.Terms, groups[group.Ref].Terms)
	}
	for _, term := range in.Terms {
		if term.Accession == accession {
			return term.Value, term.Unit, true
		}
	}
	return "", "", false
}

func (groups twinGroups) has(in twinTerms, accession string) bool {
	_, _, found := groups.find(in, accession)
	return found
}

func readTwin(content string) (ms1 []read, err error) {
	decoder := xml.NewDecoder(strings.NewReader(content))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	groups := twinGroups{}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return ms1, nil
		}
		var s twinSpectrum
		start, _ := token.(xml.StartElement)
		switch {
		case err != nil:
		case start.Name.Local == "referenceableParamGroup":
			err = decoder.DecodeElement(&s, &start)
			groups[s.ID] = s.twinTerms
		case start.Name.Local == "spectrum":
			err = decoder.DecodeElement(&s, &start)
			if level, _, _ := groups.find(s.twinTerms, termLevel); level == "1" {
				ms1 = append(ms1, groups.unpack(s))
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

func (groups twinGroups) unpack(s twinSpectrum) (r read) {
	r.Negative = groups.has(s.twinTerms, termNegative)
	value, unit, _ := groups.find(s.Scans[0], termTime)
	r.RTMin, _ = strconv.ParseFloat(value, 64)
	if unit == "UO:0000010" {
		r.RTMin /= 60
	}
	for _, a := range s.Arrays {
		data, _ := base64.StdEncoding.DecodeString(a.Binary)
		if unpacker, err := zlib.NewReader(bytes.NewReader(data)); err == nil && groups.has(a.twinTerms, "MS:1000574") {
			data, _ = io.ReadAll(unpacker)
		}
		values := make([]float64, len(data)/8)
		_, _ = binary.Decode(data, binary.LittleEndian, values)
		if groups.has(a.twinTerms, "MS:1000521") {
			singles := make([]float32, len(data)/4)
			_, _ = binary.Decode(data, binary.LittleEndian, singles)
			values = lists.Map(singles, func(x float32) float64 { return float64(x) })
		}
		if groups.has(a.twinTerms, "MS:1000514") {
			r.MZ = values
		} else if groups.has(a.twinTerms, "MS:1000515") {
			r.Intensity = values
		}
	}
	return r
}

func compareWithTwin(content string, in io.Reader) error {
	want, err := readTwin(content)
	if err != nil {
		return fmt.Errorf("the twin: %w", err)
	}
	got, _, err := readAll(in)
	same := func(a, b read) bool {
		return a.RTMin == b.RTMin && a.Negative == b.Negative && slices.Equal(a.MZ, b.MZ) && slices.Equal(a.Intensity, b.Intensity)
	}
	if err != nil || !slices.EqualFunc(got, want, same) {
		return fmt.Errorf("got %d spectra that differ from the twin's %d: %w", len(got), len(want), err)
	}
	return nil
}

// xmlWriter spells XML in any of the ways that the standard allows.
type xmlWriter struct{ *rapid.T }

func (w xmlWriter) pick(options ...string) string {
	return rapid.SampledFrom(options).Draw(w.T, "spelling")
}

// element takes its attributes as NAME=VALUE.
func (w xmlWriter) element(name, content string, attributes ...string) string {
	name = w.pick("", "", "ms:") + name
	text := "<" + name
	attributes = append(attributes, w.pick("note=a > b/>", "note=accession=&quot;MS:1000129&quot;", "myvalue=9"))
	for _, attribute := range rapid.Permutation(attributes).Draw(w.T, "attributes") {
		key, value, _ := strings.Cut(attribute, "=")
		quote := w.pick(`"`, "'")
		text += w.pick(" ", "\n\t") + key + w.pick("=", " = ") + quote + value + quote
	}
	between := w.pick("", "\r\n  ", "<!-- </spectrum> <cvParam> -->", "<?note <spectrum> ?>", `<userParam name="ms level" value="1"/>`)
	if content == "" && w.pick("short", "long") == "short" {
		return text + w.pick("/>", " />") + between
	}
	return text + ">" + content + "</" + name + w.pick(">", " >") + between
}

func (w xmlWriter) term(accession string, attributes ...string) string {
	return w.element("cvParam", "", append(attributes, "accession=MS:"+accession)...)
}

func (w xmlWriter) array(kind string, length int) string {
	values := rapid.SliceOfN(rapid.Float32Range(0, 1e6), length, length).Draw(w.T, "values")
	number, data := "1000521", packed(binary.LittleEndian, values...)
	if w.pick("single", "double") == "double" {
		number, data = "1000523", doubles(lists.Map(values, func(x float32) float64 { return float64(x) })...)
	}
	compression := w.pick("1000574", "1000576")
	if compression == "1000574" {
		data = deflate(data)
	}
	terms := rapid.Permutation([]string{w.term(kind), w.term(number), w.term(compression)}).Draw(w.T, "terms")
	return w.element("binaryDataArray", strings.Join(terms, "")+w.element("binary", encoded(data)))
}

func (w xmlWriter) spectrum() string {
	length := rapid.IntRange(0, 5).Draw(w.T, "length")
	byGroup := w.element("referenceableParamGroupRef", "", "ref=survey")
	level := w.pick(w.term("1000511", "value=1"), w.term("1000511", "value=2"), byGroup, "")
	time := w.term("1000016", "value="+w.pick("12", "1.5e1"), "unitAccession="+w.pick("UO:0000010", "UO:0000031"))
	content := w.term(w.pick("1000129", "1000130")) + level + w.element("scanList", w.element("scan", time)) +
		w.element("binaryDataArrayList", w.array("1000515", length)+w.array("1000514", length))
	return w.element("spectrum", content, fmt.Sprint("defaultArrayLength=", length))
}

func TestTheScannerAgreesWithEncodingXML(t *testing.T) {
	testkit.Check(t, "150", func(t *rapid.T) {
		w := xmlWriter{t}
		body := w.element("referenceableParamGroup", w.term("1000511", "value=1"), "id=survey") + "<![CDATA[<spectrum>]]>"
		for range rapid.IntRange(0, 4).Draw(t, "spectra") {
			body += w.spectrum()
		}
		content := "<mzML>" + body + "</mzML>"
		if err := compareWithTwin(content, iotest.OneByteReader(strings.NewReader(content))); err != nil {
			t.Fatalf("%v\n%s", err, content)
		}
	})
}

func TestRealFilesAgreeWithEncodingXML(t *testing.T) {
	for _, name := range []string{"thermo-mixed-bits.mzml.gz", "leco-param-groups.mzML.gz", "thermo-ethcd.mzML", "trfp-uv.mzML.gz"} {
		content := testkit.Read(t, testkit.Shared(t, "data/mzml/forms/"+name))
		if err := compareWithTwin(content, strings.NewReader(content)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// At least two other programs agree on each of these totals.
func TestTotalsOfRealFiles(t *testing.T) {
	for _, want := range testkit.Table(t, testkit.Shared(t, "reference/mzml/files.tsv")) {
		file, err := os.Open(testkit.Shared(t, filepath.Join("data/mzml", want["file"])))
		if err != nil {
			t.Fatal(err)
		}
		ms1, spectra, err := readAll(file)
		file.Close()
		if err != nil {
			t.Errorf("%s: %v", want["file"], err)
		}
		got := map[string]float64{"spectra": float64(spectra), "ms1_spectra": float64(len(ms1))}
		var times []float64
		for _, s := range ms1 {
			got["ms1_peaks"] += float64(len(s.MZ))
			got["ms1_mz_sum"] += floats.Sum(s.MZ)
			got["ms1_intensity_sum"] += floats.Sum(s.Intensity)
			if !math.IsNaN(s.RTMin) {
				times = append(times, s.RTMin)
			}
		}
		if times != nil {
			// The reference has five decimals of its times.
			got["first_ms1_min"] = math.Round(slices.Min(times)*1e5) / 1e5
			got["last_ms1_min"] = math.Round(slices.Max(times)*1e5) / 1e5
		}
		for _, column := range strings.Fields("spectra ms1_spectra ms1_peaks ms1_mz_sum ms1_intensity_sum first_ms1_min last_ms1_min") {
			if value, _ := strconv.ParseFloat(want[column], 64); math.Abs(got[column]-value) > 1e-6*value {
				t.Errorf("%s: %s is %v, want %v", want["file"], column, got[column], value)
			}
		}
	}
}
