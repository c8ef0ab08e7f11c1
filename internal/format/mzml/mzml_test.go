package mzml

import (
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestEveryFormOfAnArray(t *testing.T) {
	want := []float64{100, 200, 302, 401, 650}
	little := binary.LittleEndian
	for name, mz := range map[string]string{
		"no term for compression": array(doubleMZ, doubles(want...)),
		"zlib":                    array(doubleMZ+cv("1000574"), deflate(doubles(want...))),
		"32-bit floats":           array(cv("1000521")+cv("1000514"), packed[float32](little, 100, 200, 302, 401, 650)),
		"32-bit integers":         array(cv("1000514")+cv("1000519"), packed[int32](little, 100, 200, 302, 401, 650)),
		"64-bit integers":         array(cv("1000514")+cv("1000522"), packed[int64](little, 100, 200, 302, 401, 650)),
		"linear":                  array(cv("1000514")+cv("1000521")+cv("1002312"), packLinear(want, 1000)),
		"linear and zlib":         array(doubleMZ+cv("1002746"), deflate(packLinear(want, 1000))),
		"two terms":               array(doubleMZ+cv("1000574")+cv("1002312"), deflate(packLinear(want, 1000))),
		"pic":                     array(cv("1000514")+cv("1002313"), packIntegers([]uint32{100, 200, 302, 401, 650})),
		"pic and zlib":            array(doubleMZ+cv("1002747"), deflate(packIntegers([]uint32{100, 200, 302, 401, 650}))),
		"slof":                    array(doubleMZ+cv("1002314"), packSlof(want, 10000)),
		"slof and zlib":           array(doubleMZ+cv("1002748"), deflate(packSlof(want, 10000))),
		"truncation":              array(doubleMZ+cv("1003088"), deflate(doubles(want...))),
		"delta prediction":        array(doubleMZ+cv("1003089"), deflate(doubles(100, 200, 202, 199, 349))),
		"linear prediction":       array(doubleMZ+cv("1003090"), deflate(doubles(100, 200, 202, 197, 350))),
		"terms in a group":        array(`<referenceableParamGroupRef ref="mz"/>`, doubles(want...)),
		"beside an unknown array": array(cv("1000786")+cv("9999999"), []byte("text")) + array(doubleMZ, doubles(want...)),
		"folded base64":           strings.Replace(array(doubleMZ, doubles(want...)), "AAAA", "AA\r\n\t  AA", 1),
	} {
		group := `<referenceableParamGroup id="mz">` + doubleMZ + "</referenceableParamGroup>"
		got, _, err := readAll(strings.NewReader(document(group, spectrum(5, levelOne, atMinute2, mz, intensities(5)))))
		if err != nil || !floats.EqualApprox(got[0].MZ, want, 1e-4) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestEmptyArraysAndOwnLengths(t *testing.T) {
	own := strings.ReplaceAll(array(doubleMZ, doubles(1))+intensities(1), "<binaryDataArray>", `<binaryDataArray arrayLength="1">`)
	got, _, err := readAll(strings.NewReader(document(
		spectrum(0, levelOne),
		spectrum(0, levelOne, array(doubleMZ+cv("1000574"), nil), intensities(0)),
		spectrum(0, levelOne, array(doubleMZ+cv("1000574"), deflate(nil)), intensities(0)),
		spectrum(0, levelOne, "<binaryDataArray>"+doubleMZ+cv("1002312")+"<binary/></binaryDataArray>"),
		spectrum(9, levelOne, own),
	)))
	if err != nil || len(got) != 5 || len(got[4].MZ) != 1 || !math.IsNaN(got[0].RTMin) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestWhatASpectrumSays(t *testing.T) {
	timed := func(value, unit string) string { return levelOne + valued("1000016", value, unit) }
	for content, want := range map[string]Header{
		timed("90", "UO:0000010") + cv("1000127"):                                     {RTMin: 1.5, Mode: Centroid},
		timed("90000", "UO:0000028") + cv("1000128") + cv("1000129"):                  {RTMin: 1.5, Mode: Profile, Negative: true},
		timed("1", "UO:0000031") + timed("2", "UO:0000031"):                           {RTMin: 1},
		atMinute2 + cv("1000579") + valued("1001581", "-45.0", ""):                    {RTMin: 2, FAIMS: -45},
		atMinute2 + levelOne + valued("1002815", "0.9", ""):                           {RTMin: 2, Mobility: 0.9},
		atMinute2 + levelOne + valued("1002476", "3.5", ""):                           {RTMin: 2, Mobility: 3.5},
		atMinute2 + levelOne + cv("1000928"):                                          {RTMin: 2, Calibration: true},
		levelOne + `<precursorList>` + cv("1000129") + "</precursorList>" + atMinute2: {RTMin: 2},
	} {
		want.ID, want.Number = "scan=7", 1
		if got, _, err := readAll(strings.NewReader(document(spectrum(0, content)))); err != nil || len(got) != 1 || got[0].Header != want {
			t.Errorf("%s: got %v, %v", content, got, err)
		}
	}
	for id, want := range map[string]int{"function=3 process=0 scan=2": 3, "merged=1 function=1 block=1": 1, "channel=2 scan=1": 0} {
		if got := watersFunction(id); got != want {
			t.Errorf("%s: function %d", id, got)
		}
	}
}

func TestMzXML(t *testing.T) {
	pairs := packed(binary.BigEndian, 400.5, 10, 500.25, 20)
	got, spectra, err := readAll(strings.NewReader(`<mzXML><msRun>
<scan num="1" msLevel="1" peaksCount="2" polarity="-" retentionTime="PT1M30S" filterLine="FTMS + p NSI cv=-55.00 Full ms">
  <peaks precision="64" compressionType="zlib">` + encoded(deflate(pairs)) + `</peaks>
  <scan num="2" msLevel="2" peaksCount="1"><peaks precision="32">broken</peaks></scan>
  <scan num="3" msLevel="1" peaksCount="0" retentionTime="PT120S"><peaks precision="32">AAAAAAAAAAA=</peaks></scan>
</scan></msRun></mzXML>`))
	if err != nil || spectra != 3 || len(got) != 2 {
		t.Fatalf("got %v of %d, %v", got, spectra, err)
	}
	first := got[0]
	if first.Header != (Header{ID: "scan=1", Number: 1, RTMin: 1.5, Negative: true, FAIMS: -55}) ||
		got[1].RTMin != 2 || len(got[1].MZ) != 0 ||
		!slices.Equal(first.MZ, []float64{400.5, 500.25}) || !slices.Equal(first.Intensity, []float64{10, 20}) {
		t.Errorf("got %v", got)
	}
}

func TestAFaultNamesTheFileTheSpectrumAndTheCause(t *testing.T) {
	two := array(doubleMZ, doubles(1, 2))
	damaged := deflate(doubles(1, 2))
	damaged[len(damaged)-1]++
	zstd := `<cvParam accession="MS:1003780" name="zstd compression"/>`
	for content, want := range map[string]string{
		strings.Replace(two, "AAAA", "AA!A", 1) + intensities(2):      "m/z array has broken base64",
		array(doubleMZ+cv("1000574"), damaged) + intensities(2):       "m/z array has broken zlib",
		array(doubleMZ+cv("1000574"), damaged[:9]) + intensities(2):   "m/z array has broken zlib",
		array(doubleMZ+cv("1000574"), doubles(1, 2)) + intensities(2): "m/z array has broken zlib",
		array(doubleMZ+zstd, doubles(1, 2)) + intensities(2):          `unknown compression, "zstd compression" (MS:1003780)`,
		array(doubleMZ+cv("1000574")+zstd, nil) + intensities(2):      "unknown compression",
		array(doubleMZ+cv("1999999"), doubles(1, 2)) + intensities(2): "unknown compression",
		array(cv("1000514"), doubles(1, 2)) + intensities(2):          "is not of 32-bit or 64-bit",
		array(doubleMZ+cv("1002313"), []byte{0x12}) + intensities(2):  "broken Numpress",
		array(doubleMZ, doubles(1, math.NaN())) + intensities(2):      "value 2 is NaN",
		array(doubleMZ, doubles(1, 2)[:15]) + intensities(2):          "wrong length",
		two + intensities(3):                       "intensity array has the wrong length: 3 values, where the file states 2",
		two:                                        "differ in length",
		intensities(2):                             "no m/z array",
		two + two + intensities(2):                 "more than one m/z array",
		valued("1000016", "2", ""):                 "its time has no unit",
		valued("1000016", "2", "UO:0000033"):       "unknown unit",
		valued("1000016", "2,5", "UO:0000031"):     `its time, "2,5", is not a number`,
		`<referenceableParamGroupRef ref="lost"/>`: `group "lost"`,
		`<spectrum>`:                               "it has no end",
		array(doubleMZ+cv("1000574"), deflate(make([]byte, 1<<20))): "more than the 2 values",
	} {
		_, _, err := readAll(strings.NewReader(document(spectrum(0, levelOne), spectrum(2, levelOne, content))))
		if err == nil || !strings.HasPrefix(err.Error(), `run.mzML: spectrum 2 ("scan=7"): `) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAFileThatIsCutAnywhereIsRefused(t *testing.T) {
	whole := "<indexedmzML><mzML>" + spectrum(1, levelOne, array(doubleMZ, doubles(1)), intensities(1)) +
		"</mzML><indexList/></indexedmzML>"
	for size := range len(whole) {
		_, _, err := readAll(strings.NewReader(whole[:size]))
		if !errors.Is(err, errCutShort) && (size >= len("<indexedmzML>") || !errors.Is(err, ErrNotSpectra)) {
			t.Errorf("%s: %v", whole[:size], err)
		}
	}
	if _, _, err := readAll(strings.NewReader(whole + whole)); err == nil || !strings.Contains(err.Error(), "more XML") {
		t.Errorf("two files in one: %v", err)
	}
}

func TestALargeArrayIsRefusedBeforeItIsUnpacked(t *testing.T) {
	bomb := array(doubleMZ+cv("1000574"), deflate(make([]byte, 32<<20)))
	for length, want := range map[int]string{MaxPoints + 1: "over the limit of 16777216 points", 1: "wrong length"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := readAll(strings.NewReader(document(spectrum(length, levelOne, bomb))))
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) || used > 8<<20 {
			t.Errorf("length %d took %d bytes: %v", length, used, err)
		}
	}
}

func TestNumpressGivesBackWhatWasPacked(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		whole := rapid.SliceOf(rapid.Uint32()).Draw(t, "whole")
		got, err := appendNumpress(nil, packIntegers(whole), numpressPic)
		if err != nil || !slices.EqualFunc(got, whole, func(x float64, n uint32) bool { return x == float64(n) }) {
			t.Fatalf("pic: %v, %v", got, err)
		}
		values := rapid.SliceOf(rapid.Float64Range(0, 5000)).Draw(t, "values")
		if got, err = appendNumpress(nil, packLinear(values, 1e5), numpressLinear); err != nil || !floats.EqualApprox(got, values, 1e-5) {
			t.Fatalf("linear: %v, %v", got, err)
		}
	})
}

func TestFilesAreKnownByContent(t *testing.T) {
	dir := t.TempDir()
	for name, c := range map[string]struct {
		content   string
		isSpectra bool
		converter string
	}{
		"spectra.txt":        {"\uFEFF<?xml version='1.0'?>\n<!-- a <comment> -->\n<x:mzML>", true, ""},
		"converted.raw":      {"<mzXML>", true, ""},
		"table.mzML":         {"mz\tcharge\n" + strings.Repeat("500\t2\n", 50_000), false, ""},
		"report.xml":         {"<MzIdentML><mzML>", false, ""},
		"empty.mzML":         {"", false, ""},
		"book.xls":           {"\xd0\xcf\x11\xe0", false, ""},
		"renamed.mzML":       {"\x01\xa1F\x00i\x00n\x00n\x00i\x00g\x00a\x00n\x00", false, "ThermoRawFileParser"},
		"a.wiff":             {"\xd0\xcf\x11\xe0", false, "msconvert"},
		"b.d/analysis.tdf":   {"SQLite format 3\x00", false, "tdf2mzml"},
		"c.raw/_FUNC001.DAT": {"", false, "Waters"},
	} {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(c.content), 0o666)); err != nil {
			t.Fatal(err)
		}
		top, _, _ := strings.Cut(name, "/")
		got, err := IsSpectra(filepath.Join(dir, top))
		if got != c.isSpectra || errors.Is(err, ErrVendorFile) != (c.converter != "") ||
			err != nil && !strings.Contains(err.Error(), c.converter) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(document(spectrum(2, levelOne, atMinute2, array(doubleMZ+cv("1000574"), deflate(doubles(1, 2))), intensities(2))))
	f.Add(document(`<referenceableParamGroup id="g">`+levelOne+"</referenceableParamGroup><!-- < -->",
		spectrum(3, `<referenceableParamGroupRef ref="g"/>`,
			array(doubleMZ+cv("1002312"), packLinear([]float64{1, 2, 4}, 10)), intensities(3))))
	f.Add(`<mzXML><scan msLevel="1" peaksCount="1" retentionTime="PT1S"><peaks precision="32">Q8gx3kYyTAA=</peaks></scan></mzXML>`)
	f.Fuzz(func(t *testing.T, content string) {
		ms1, spectra, err := readAll(strings.NewReader(content))
		if err != nil && !strings.HasPrefix(err.Error(), "run.mzML: ") || len(ms1) > spectra {
			t.Fatalf("%d of %d spectra: %v", len(ms1), spectra, err)
		}
		for _, s := range ms1 {
			if len(s.MZ) != len(s.Intensity) || floats.HasNaN(s.MZ) || floats.HasNaN(s.Intensity) {
				t.Fatalf("got %v", s)
			}
		}
	})
}

func FuzzNumpress(f *testing.F) {
	f.Add(packLinear([]float64{1, 2, 4, 3}, 1000))
	f.Add(packIntegers([]uint32{0, 1, 1 << 31, math.MaxUint32}))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, scheme := range []transform{numpressLinear, numpressPic, numpressSlof} {
			if values, _ := appendNumpress(nil, data, scheme); len(values) > 2*len(data) {
				t.Fatalf("%d values from %d bytes", len(values), len(data))
			}
		}
	})
}
