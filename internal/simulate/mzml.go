package simulate

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

const mzMLStart = `<?xml version="1.0" encoding="utf-8"?>
<!-- Simulated data, made by pepfleet. Nothing in this file was measured. -->
<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0" id="%[1]s">
<cvList count="2">
<cv id="MS" fullName="Mass spectrometry ontology" URI="http://purl.obolibrary.org/obo/ms.obo"/>
<cv id="UO" fullName="Unit ontology" URI="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
<fileDescription><fileContent><cvParam cvRef="MS" accession="MS:1000579" name="MS1 spectrum"/></fileContent></fileDescription>
<softwareList count="1"><software id="simulator" version="1">
<cvParam cvRef="MS" accession="MS:1000799" name="custom unreleased software tool" value="pepfleet's simulator"/>
</software></softwareList>
<instrumentConfigurationList count="1"><instrumentConfiguration id="simulated">
<cvParam cvRef="MS" accession="MS:1000031" name="instrument model"/>
</instrumentConfiguration></instrumentConfigurationList>
<dataProcessingList count="1"><dataProcessing id="simulation"><processingMethod order="0" softwareRef="simulator">
<cvParam cvRef="MS" accession="MS:1000544" name="Conversion to mzML"/>
</processingMethod></dataProcessing></dataProcessingList>
<run id="%[1]s" defaultInstrumentConfigurationRef="simulated">
<spectrumList count="%[2]d" defaultDataProcessingRef="simulation">
`

// WriteMzML writes the spectra of one of the study's Runs.
func (s *Study) WriteMzML(w io.Writer, run int) error {
	const ms2Peaks = 200
	d := s.newDetector(run)
	out := &spectrumWriter{out: bufio.NewWriterSize(w, 64<<10), Instrument: d.Instrument}
	out.printf(mzMLStart, d.run.Name, len(d.run.times)*(1+d.MS2Spectra))
	// Nothing reads the MS2 spectra, so all have the same noise.
	fragments := d.noise(ms2Peaks)
	slices.SortFunc(fragments, byMZ)
	ms2Arrays := out.arrays(fragments)
	for i, rtMin := range d.run.times {
		var faims float64
		if len(d.FAIMS) > 0 {
			faims = d.FAIMS[i%len(d.FAIMS)]
		}
		points := d.scan(rtMin, faims)
		out.spectrum(1, rtMin, faims, len(points), out.arrays(points))
		for n := range d.MS2Spectra {
			out.spectrum(2, rtMin+0.8*d.CycleS/60*float64(n+1)/float64(d.MS2Spectra+1), faims, ms2Peaks, ms2Arrays)
		}
	}
	out.printf("</spectrumList>\n</run>\n</mzML>\n")
	return out.out.Flush()
}

type spectrumWriter struct {
	Instrument
	out     *bufio.Writer
	zlib    *zlib.Writer
	written int
}

// printf ignores errors, which the buffer repeats when it is flushed.
func (w *spectrumWriter) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(w.out, format, args...)
}

func term(accession int, name string) string {
	return fmt.Sprintf(`<cvParam cvRef="MS" accession="MS:%d" name="%s"/>`+"\n", accession, name)
}

func (w *spectrumWriter) spectrum(level int, rtMin, faims float64, length int, arrays string) {
	const valued = `<cvParam cvRef="MS" accession="MS:%d" name="%s" value="%.8g"%s/>` + "\n"
	w.printf(`<spectrum index="%d" id="scan=%d" defaultArrayLength="%d">`+"\n", w.written, w.written+1, length)
	w.written++
	w.printf(valued, 1000511, "ms level", float64(level), "")
	mode := term(1000127, "centroid spectrum")
	if w.Profile && level == 1 {
		mode = term(1000128, "profile spectrum")
	}
	w.printf("%s%s", term(1000130, "positive scan"), mode)
	if faims != 0 {
		w.printf(valued, 1001581, "FAIMS compensation voltage", faims, "")
	}
	w.printf(`<scanList count="1">%s<scan>`, term(1000795, "no combination"))
	w.printf(valued, 1000016, "scan start time", 60*rtMin, ` unitCvRef="UO" unitAccession="UO:0000010" unitName="second"`)
	w.printf("</scan></scanList>\n%s</spectrum>\n", arrays)
}

// arrays returns the XML of a spectrum's points.
func (w *spectrumWriter) arrays(points []point) string {
	var mz, intensity, mobility []byte
	for _, p := range points {
		mz = binary.LittleEndian.AppendUint64(mz, math.Float64bits(p.mz))
		intensity = binary.LittleEndian.AppendUint32(intensity, math.Float32bits(float32(p.intensity)))
		mobility = binary.LittleEndian.AppendUint32(mobility, math.Float32bits(float32(p.mobility)))
	}
	single := term(1000521, "32-bit float")
	count := 2
	all := w.array(mz, term(1000523, "64-bit float")+term(1000514, "m/z array"))
	all += w.array(intensity, single+term(1000515, "intensity array"))
	if w.Mobility {
		count++
		all += w.array(mobility, single+term(1003006, "mean inverse reduced ion mobility array"))
	}
	return fmt.Sprintf("<binaryDataArrayList count=\"%d\">\n%s</binaryDataArrayList>\n", count, all)
}

func (w *spectrumWriter) array(data []byte, terms string) string {
	compression := term(1000576, "no compression")
	if w.Zlib {
		compression = term(1000574, "zlib compression")
		data = w.compress(data)
	}
	text := base64.StdEncoding.EncodeToString(data)
	return fmt.Sprintf("<binaryDataArray encodedLength=\"%d\">\n%s%s<binary>%s</binary>\n</binaryDataArray>\n",
		len(text), terms, compression, text)
}

// compress cannot fail, since it writes to memory.
func (w *spectrumWriter) compress(data []byte) []byte {
	var packed bytes.Buffer
	if w.zlib == nil {
		w.zlib = zlib.NewWriter(&packed)
	}
	w.zlib.Reset(&packed)
	_, _ = w.zlib.Write(data)
	_ = w.zlib.Close()
	return packed.Bytes()
}
