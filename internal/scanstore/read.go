// Package scanstore reads a file of spectra on all cores, and keeps the centroids of its survey scans for package spectrum.
//
// A file may hold its spectra in any order and may be a pipe, yet tracing needs them by time and calibration needs a sample
// of the whole run. So the file is read once, and the centroids wait in a Store: a small run in memory, and the rest in a temporary file.
package scanstore

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/mzml"
	"github.com/pepfleet/pepfleet/internal/panics"
)

// maxDecoders is more than one reader of XML can keep busy.
const maxDecoders = 16

// visitor takes the MS1 spectra that one goroutine has unpacked. Both arguments are valid only during the call.
type visitor func(*mzml.Spectrum, mzml.Points) error

// reading is one pass over a file. Its goroutines take turns at the reader, and unpack their spectra at the same time.
type reading struct {
	mu     sync.Mutex
	reader *mzml.Reader
	ended  bool
	// err is the failure that is earliest in the file, so that the message does not depend on timing. failedAt is its spectrum.
	err      error
	failedAt int

	totalsMu sync.Mutex
	totals   []spectrumTotals
}

// readAll gives each MS1 spectrum to one of the visitors that newVisitor makes, and describes the file.
func readAll(ctx context.Context, in io.Reader, file string, newVisitor func() visitor) (Info, error) {
	reader, err := mzml.NewReader(in, file)
	if err != nil {
		return Info{}, cmp.Or(ctx.Err(), err)
	}
	defer reader.Close()
	r := &reading{reader: reader}
	var decoders sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), maxDecoders) {
		visit := newVisitor()
		decoders.Go(func() {
			var s mzml.Spectrum
			err := r.decodeAll(ctx, &s, visit)
			r.end(s.Number, err)
		})
	}
	decoders.Wait()
	if r.err != nil {
		return Info{}, cmp.Or(ctx.Err(), r.err)
	}
	slices.SortFunc(r.totals, func(a, b spectrumTotals) int { return cmp.Compare(a.Number, b.Number) })
	return infoOf(reader.Spectra, r.totals), nil
}

// decodeAll works until the file ends or any goroutine fails.
func (r *reading) decodeAll(ctx context.Context, s *mzml.Spectrum, visit visitor) (err error) {
	defer panics.Contain(&err)
	var decoder mzml.Decoder
	for r.next(s) {
		points, err := decoder.Decode(s)
		if err != nil {
			return err
		}
		if err := cmp.Or(visit(s, points), ctx.Err()); err != nil {
			return err
		}
		totals := totalsOf(s.Header, points)
		r.totalsMu.Lock()
		r.totals = append(r.totals, totals)
		r.totalsMu.Unlock()
	}
	return nil
}

// next reads a spectrum, and reports whether there was one.
func (r *reading) next(s *mzml.Spectrum) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended {
		return false
	}
	err := r.reader.Next(s)
	r.ended = err != nil
	if r.ended && !errors.Is(err, io.EOF) {
		r.err, r.failedAt = err, math.MaxInt
	}
	return !r.ended
}

// end records why a goroutine has stopped at a spectrum.
func (r *reading) end(spectrum int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ended = true
	if err != nil && (r.err == nil || spectrum < r.failedAt) {
		r.err, r.failedAt = err, spectrum
	}
}
