package scanstore

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// scanXML is an MS1 spectrum with one peak, whose intensity is 10. A negative time is left out.
func scanXML(id string, minutes, mz float64, terms ...string) string {
	array := func(kind string, value float64) string {
		data, _ := binary.Append(nil, binary.LittleEndian, value)
		return `<binaryDataArray><cvParam accession="MS:1000523"/><cvParam accession="` + kind + `"/><binary>` +
			base64.StdEncoding.EncodeToString(data) + "</binary></binaryDataArray>"
	}
	if minutes >= 0 {
		terms = append(terms, fmt.Sprintf(`<cvParam accession="MS:1000016" value="%g" unitAccession="UO:0000031"/>`, minutes))
	}
	return `<spectrum id="` + id + `" defaultArrayLength="1"><cvParam accession="MS:1000511" value="1"/>` + strings.Join(terms, "") +
		array("MS:1000514", mz) + array("MS:1000515", 10) + "</spectrum>"
}

func load(t *testing.T, spectra ...string) (*Store, error) {
	return Load(t.Context(), strings.NewReader("<mzML>"+strings.Join(spectra, "")+"</mzML>"), "run.mzML", t.TempDir())
}

func TestTheSurveyIsKeptInOrderOfTime(t *testing.T) {
	const negative = `<cvParam accession="MS:1000129"/>`
	store, err := load(t,
		scanXML("function=3 scan=1", 0.5, 556),
		scanXML("function=1 scan=2", 3, 503),
		scanXML("function=2 scan=1", 2, 502, negative),
		scanXML("function=1 scan=1", 1, 501, `<cvParam accession="MS:1001581" value="-45"/>`),
		scanXML("scan=9", 4, 556, `<cvParam accession="MS:1000928"/>`),
	)
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	want := []spectrum.Scan{
		{Series: spectrum.Series{FAIMS: -45}, RTMin: 1, Size: 1, IonCurrent: 10},
		{Series: spectrum.Series{Negative: true}, RTMin: 2, Size: 1, IonCurrent: 10},
		{RTMin: 3, Size: 1, IonCurrent: 10},
	}
	if !slices.Equal(store.Scans(), want) {
		t.Fatalf("got %v", store.Scans())
	}
	for i := range want {
		got, err := store.AppendCentroids(nil, i)
		if err != nil || !slices.Equal(got, []spectrum.Centroid{{MZ: 501 + float64(i), Intensity: 10}}) {
			t.Errorf("scan %d: %v, %v", i, got, err)
		}
	}
	i := store.Info
	if i.MS1Spectra != 5 || i.LockMass != 2 || i.Intensity != 50 || i.FirstMin != 0.5 || i.LastMin != 4 || i.Negative != 1 {
		t.Errorf("got %+v", i)
	}
}

func TestTheEarliestFaultIsReported(t *testing.T) {
	spectra := slices.Repeat([]string{scanXML("good", 1, 500)}, 50)
	spectra = append(spectra, slices.Repeat([]string{scanXML("timeless", -1, 500)}, 50)...)
	for range 20 {
		_, err := load(t, append(spectra, "<spectrum>")...)
		if want := `run.mzML: spectrum 51 ("timeless"): it has peaks, but no time`; err == nil || err.Error() != want {
			t.Fatalf("got %v", err)
		}
	}
}

func TestAFileWithoutMS1CanOnlyBeDescribed(t *testing.T) {
	ms2 := `<spectrum><cvParam accession="MS:1000511" value="2"/></spectrum>`
	if _, err := load(t, ms2); !errors.Is(err, ErrNoMS1) {
		t.Errorf("got %v", err)
	}
	info, err := Describe(t.Context(), strings.NewReader("<mzML>"+ms2+"</mzML>"), "run.mzML")
	if err != nil || info.Spectra != 1 || info.MS1Spectra != 0 {
		t.Errorf("got %+v, %v", info, err)
	}
}

func TestWhatExceedsTheMemoryGoesThroughAFile(t *testing.T) {
	dir := t.TempDir()
	s := &spool{dir: dir, memoryLeft: 20}
	want := []spectrum.Centroid{{MZ: 500.25, Intensity: 3, Mobility: 0.9}, {MZ: 600.5, Intensity: 4, Mobility: 1.1}}
	var places []place
	for _, centroids := range [][]spectrum.Centroid{want[:1], want, nil, want[1:]} {
		at, err := s.write(encode(nil, centroids, true))
		if err != nil {
			t.Fatal(err)
		}
		places = append(places, at)
	}
	var got []spectrum.Centroid
	for _, at := range places {
		if err := s.read(at, func(data []byte) { got = appendDecoded(got, data, true) }); err != nil {
			t.Fatal(err)
		}
	}
	s.close()
	left, _ := os.ReadDir(dir)
	if !slices.Equal(got, []spectrum.Centroid{want[0], want[0], want[1], want[1]}) || s.fileSize != 48 || len(left) > 0 {
		t.Errorf("got %v by way of %d bytes, and %v is left", got, s.fileSize, left)
	}
	if _, err := (&spool{dir: filepath.Join(dir, "absent")}).write([]byte{1}); err == nil || !strings.Contains(err.Error(), "--tmp-dir") {
		t.Errorf("without a folder: %v", err)
	}
}
