package spectrum

import (
	"cmp"
	"maps"
	"slices"
)

// series is the scans of one polarity and FAIMS voltage. A frame is all its scans of one time: usually one, or the slices of mobility.
type series struct {
	Series
	run Run
	// frames has the indexes of each frame's scans in the run.
	frames [][]int
	// times has each frame's time in minutes, and sizes its count of centroids.
	times []float64
	sizes []int
}

// seriesOf sorts a run's scans into series: the positive ones first, and then by voltage.
func seriesOf(run Run) []*series {
	scans := run.Scans()
	found := map[Series]*series{}
	for i, scan := range scans {
		s := found[scan.Series]
		if s == nil {
			s = &series{Series: scan.Series, run: run}
			found[scan.Series] = s
		}
		if len(s.frames) == 0 || !continuesFrame(scans, s.frames[len(s.frames)-1], scan) {
			s.frames = append(s.frames, nil)
			s.times = append(s.times, scan.RTMin)
			s.sizes = append(s.sizes, 0)
		}
		last := len(s.frames) - 1
		s.frames[last] = append(s.frames[last], i)
		s.sizes[last] += scan.Size
	}
	return slices.SortedFunc(maps.Values(found), func(a, b *series) int {
		switch {
		case a.Negative == b.Negative:
			return cmp.Compare(a.FAIMS, b.FAIMS)
		case b.Negative:
			return -1
		}
		return 1
	})
}

// continuesFrame reports whether a scan is a further slice of a frame. Some converters give all slices the frame's time.
// Others give each its own, and a frame then lasts while the mobility moves in one direction.
func continuesFrame(scans []Scan, frame []int, next Scan) bool {
	const longestFrameMin = 2.0 / 60
	first, last := scans[frame[0]], scans[frame[len(frame)-1]]
	switch {
	case next.Mobility == 0 || last.Mobility == 0:
		return false
	case next.RTMin == last.RTMin:
		return true
	case next.Mobility == last.Mobility || next.RTMin-first.RTMin > longestFrameMin:
		return false
	case len(frame) == 1:
		return true
	}
	return first.RTMin != last.RTMin && (next.Mobility > last.Mobility) == (last.Mobility > first.Mobility)
}

// cycleMin returns the mean time from one frame to the next around a frame. It varies as the instrument takes more or fewer MS2 scans.
func (s *series) cycleMin(frame int) float64 {
	const reach, shortest = 5, 1e-5
	first, last := max(frame-reach, 0), min(frame+reach, len(s.times)-1)
	return max((s.times[last]-s.times[first])/float64(max(last-first, 1)), shortest)
}

// frameReader reads the frames of a series, for one goroutine.
type frameReader struct {
	*series
	slices, centroids []Centroid
	merger            frameMerger
}

// read returns a frame's centroids in order of m/z. They are valid until the next call.
func (r *frameReader) read(frame int) (_ []Centroid, err error) {
	r.slices = r.slices[:0]
	for _, scan := range r.frames[frame] {
		start := len(r.slices)
		if r.slices, err = r.run.AppendCentroids(r.slices, scan); err != nil {
			return nil, err
		}
		if mobility := float32(r.run.Scans()[scan].Mobility); mobility > 0 {
			for i := start; i < len(r.slices); i++ {
				r.slices[i].Mobility = mobility
			}
		}
	}
	if len(r.frames[frame]) == 1 {
		return r.slices, nil
	}
	r.centroids = r.merger.appendMerged(r.centroids[:0], r.slices, cloudPPM)
	return r.centroids, nil
}
