package scanstore

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/mzml"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// ErrNoMS1 is wrapped by the error for a file in which no feature could be found, since it has no survey scans.
var ErrNoMS1 = errors.New("the file has no MS1 spectra")

// Store is the survey scans of a run, as a spectrum.Run.
type Store struct {
	Info Info
	// Profiles counts the scans that had to be centroided.
	Profiles int

	mu      sync.Mutex
	records []record
	scans   []spectrum.Scan
	spool   *spool
}

// record is one scan, and the place of its centroids in the spool.
type record struct {
	header      mzml.Header
	scan        spectrum.Scan
	place       place
	hasMobility bool
	wasProfile  bool
}

// Load reads a whole file. The name is for errors, and tmpDir is the system's if it is empty. The caller must close the store.
func Load(ctx context.Context, in io.Reader, file, tmpDir string) (*Store, error) {
	s := &Store{spool: &spool{dir: tmpDir, memoryLeft: memoryLimit}}
	var err error
	s.Info, err = readAll(ctx, in, file, s.newVisitor)
	if err == nil {
		err = s.keepSurvey(file)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close frees the temporary file.
func (s *Store) Close() { s.spool.close() }

// newVisitor returns a function that centroids spectra and keeps them.
func (s *Store) newVisitor() visitor {
	var (
		centroider spectrum.Centroider
		centroids  []spectrum.Centroid
		encoded    []byte
	)
	return func(read *mzml.Spectrum, points mzml.Points) (err error) {
		if math.IsNaN(read.RTMin) && len(points.MZ) > 0 {
			return read.Errorf("it has peaks, but no time")
		}
		if math.IsNaN(read.RTMin) {
			return nil
		}
		r := record{header: read.Header, hasMobility: len(points.Mobility) > 0}
		r.header.ID = ""
		signal := spectrum.Signal{
			MZ: points.MZ, Intensity: points.Intensity, Mobility: points.Mobility, Centroided: read.Mode == mzml.Centroid,
		}
		centroids, r.wasProfile = centroider.Append(centroids[:0], signal)
		r.scan = scanOf(r.header, centroids, r.hasMobility)
		encoded = encode(encoded, centroids, r.hasMobility)
		if r.place, err = s.spool.write(encoded); err != nil {
			return err
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		s.records = append(s.records, r)
		return nil
	}
}

func scanOf(h mzml.Header, centroids []spectrum.Centroid, hasMobility bool) spectrum.Scan {
	scan := spectrum.Scan{Series: spectrum.Series{Negative: h.Negative, FAIMS: h.FAIMS}, RTMin: h.RTMin, Size: len(centroids)}
	// A whole frame may state a mobility too, which is only the middle of its range.
	if !hasMobility && h.Mobility > 0 {
		scan.Mobility = h.Mobility
	}
	for _, c := range centroids {
		scan.IonCurrent += float64(c.Intensity)
	}
	return scan
}

// keepSurvey drops the lock masses, and sorts the other scans by time.
func (s *Store) keepSurvey(file string) error {
	var survey surveyFunctions
	for _, r := range s.records {
		survey.add(r.header)
	}
	s.records = slices.DeleteFunc(s.records, func(r record) bool { return !survey.includes(r.header) })
	switch {
	case len(s.records) > 0:
	case s.Info.MS1Spectra > 0:
		return fmt.Errorf("%s: %w other than lock masses, or empty ones without a time", file, ErrNoMS1)
	case s.Info.Spectra > 0:
		return fmt.Errorf("%s: %w among its %d; convert it again without a filter on the MS level", file, ErrNoMS1, s.Info.Spectra)
	default:
		return fmt.Errorf("%s: %w, nor any others; it may hold only chromatograms, as SRM gives", file, ErrNoMS1)
	}
	slices.SortFunc(s.records, func(a, b record) int {
		return cmp.Or(cmp.Compare(a.header.RTMin, b.header.RTMin), cmp.Compare(a.header.Number, b.header.Number))
	})
	s.scans = lists.Map(s.records, func(r record) spectrum.Scan { return r.scan })
	s.Profiles = lists.Count(s.records, func(r record) bool { return r.wasProfile })
	return nil
}

// Scans returns the survey scans in order of time.
func (s *Store) Scans() []spectrum.Scan { return s.scans }

// AppendCentroids appends those of one scan. It may be called concurrently.
func (s *Store) AppendCentroids(dst []spectrum.Centroid, scan int) ([]spectrum.Centroid, error) {
	r := &s.records[scan]
	err := s.spool.read(r.place, func(data []byte) { dst = appendDecoded(dst, data, r.hasMobility) })
	return dst, err
}

// centroidSize returns the bytes of one centroid in the spool: its m/z, its intensity and any mobility.
func centroidSize(hasMobility bool) int { return 8 + 4 + 4*oneIf(hasMobility) }

// encode overwrites buffer.
func encode(buffer []byte, centroids []spectrum.Centroid, hasMobility bool) []byte {
	size := centroidSize(hasMobility)
	buffer = slices.Grow(buffer[:0], size*len(centroids))[:size*len(centroids)]
	for i, c := range centroids {
		one := buffer[i*size:]
		binary.LittleEndian.PutUint64(one, math.Float64bits(c.MZ))
		binary.LittleEndian.PutUint32(one[8:], math.Float32bits(c.Intensity))
		if hasMobility {
			binary.LittleEndian.PutUint32(one[12:], math.Float32bits(c.Mobility))
		}
	}
	return buffer
}

func appendDecoded(dst []spectrum.Centroid, data []byte, hasMobility bool) []spectrum.Centroid {
	size := centroidSize(hasMobility)
	for dst = slices.Grow(dst, len(data)/size); len(data) >= size; data = data[size:] {
		c := spectrum.Centroid{
			MZ:        math.Float64frombits(binary.LittleEndian.Uint64(data)),
			Intensity: math.Float32frombits(binary.LittleEndian.Uint32(data[8:])),
		}
		if hasMobility {
			c.Mobility = math.Float32frombits(binary.LittleEndian.Uint32(data[12:]))
		}
		dst = append(dst, c)
	}
	return dst
}
