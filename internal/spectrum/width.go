package spectrum

import (
	"cmp"
	"context"
	"slices"
)

const (
	// sampleFrames is the length of each stretch of the run in which widths are measured, and sampleStretches is their number.
	sampleFrames    = 128
	sampleStretches = 3
	// sampleCentroids is about how many centroids are traced for that.
	sampleCentroids = 100_000
)

// sampleTrace is a trace with an intensity and a time for each of its frames.
type sampleTrace struct {
	intensities []float32
	times       []float64
}

// peakWidth returns the median width at half height of the taller peaks in a sample of the series, or 0 if there are none.
// Where peaks are too wide for the sample's stretches, it takes longer stretches and skips frames.
func peakWidth(ctx context.Context, reader *frameReader, tolPPM float64) (widthMin float64, err error) {
	const widestInFrames, enoughPeaks = sampleFrames / 8, 20
	mostPeaks := 0
	for stride := 1; ; stride *= 3 {
		traces, err := sampleTraces(ctx, reader, tolPPM, stride)
		if err != nil {
			return 0, err
		}
		// The first, light smoothing lets noise make wide peaks look narrow, so the measurement is repeated with its own result.
		frames, minutes, peaks := 3.0, 0.0, 0
		for range 3 {
			frames, minutes, peaks = medianWidth(traces, frames)
		}
		if peaks > mostPeaks/2 {
			widthMin = minutes
			mostPeaks = max(mostPeaks, peaks)
		}
		if peaks >= enoughPeaks && frames < widestInFrames || stride*sampleFrames >= len(reader.times) {
			return widthMin, nil
		}
	}
}

// sampleTraces traces a band of m/z in a few stretches of the series, taking every stride-th frame.
func sampleTraces(ctx context.Context, reader *frameReader, tolPPM float64, stride int) (traces []sampleTrace, err error) {
	const leastPoints = 4
	end := 0
	for _, middle := range busyFrames(reader.series, sampleStretches) {
		first := max(end, middle-stride*sampleFrames/2)
		end = min(first+stride*sampleFrames, len(reader.times))
		var times []float64
		tracer := newTracer(tolPPM, 2, func(points []point) {
			if len(points) >= leastPoints {
				traces = append(traces, sampleTrace{appendFilled(make([]float32, 0, len(points)), points), times[points[0].frame:]})
			}
		})
		centroids, err := reader.read(middle)
		if err != nil {
			return nil, err
		}
		low, high := centralBand(centroids, sampleCentroids/min(sampleStretches*sampleFrames, len(reader.times)))
		for frame := first; frame < end; frame += stride {
			if centroids, err = reader.read(frame); err != nil || ctx.Err() != nil {
				return nil, cmp.Or(err, ctx.Err())
			}
			times = append(times, reader.times[frame])
			tracer.add(int32(len(times)-1), centroidsNear(centroids, (low+high)/2, (high-low)/(high+low)/ppm))
		}
		tracer.close()
	}
	return traces, nil
}

// centralBand returns a range of m/z in the middle of a frame that holds some count of centroids, or a twentieth of a large frame.
func centralBand(centroids []Centroid, count int) (low, high float64) {
	count = max(count, len(centroids)/20)
	if len(centroids) <= 2*count {
		return 0, maxMZ
	}
	first := (len(centroids) - count) / 2
	return centroids[first].MZ, centroids[first+count].MZ
}

// measuredPeak is the tallest peak of a trace.
type measuredPeak struct {
	height          float32
	frames, minutes float64
}

// medianWidth measures the taller peaks, after smoothing that suits a guess of their width in frames.
func medianWidth(traces []sampleTrace, guess float64) (frames, minutes float64, peaks int) {
	const tallShare, leastTall = 5, 10
	var measured []measuredPeak
	var smoothed []float32
	for _, trace := range traces {
		smoothed = append(smoothed[:0], trace.intensities...)
		smooth(smoothed, guess/8)
		if peak, ok := measurePeak(smoothed, trace.times); ok {
			measured = append(measured, peak)
		}
	}
	slices.SortStableFunc(measured, func(a, b measuredPeak) int { return cmp.Compare(b.height, a.height) })
	measured = measured[:min(len(measured), max(len(measured)/tallShare, leastTall))]
	if len(measured) == 0 {
		return guess, 0, 0
	}
	slices.SortStableFunc(measured, func(a, b measuredPeak) int { return cmp.Compare(a.minutes, b.minutes) })
	middle := measured[len(measured)/2]
	return middle.frames, middle.minutes, len(measured)
}

// measurePeak finds where a trace falls to half of its top on both sides. It fails if the trace ends before that.
func measurePeak(values []float32, times []float64) (peak measuredPeak, ok bool) {
	top := indexOfMax(values)
	half := values[top] / 2
	first, last := top, top
	for first >= 0 && values[first] >= half {
		first--
	}
	for last < len(values) && values[last] >= half {
		last++
	}
	if first < 0 || last == len(values) || first == top {
		return peak, false
	}
	rise := float64((half - values[first]) / (values[first+1] - values[first]))
	fall := float64((half - values[last]) / (values[last-1] - values[last]))
	start := times[first] + rise*(times[first+1]-times[first])
	end := times[last] - fall*(times[last]-times[last-1])
	return measuredPeak{values[top], float64(last-first) - rise - fall, end - start}, end > start
}
