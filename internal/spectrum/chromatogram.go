package spectrum

import (
	"cmp"
	"context"
	"slices"
)

// Chromatogram is some intensities over time.
type Chromatogram struct {
	Series
	RTMin []float64
	// Intensities has one trace for each isotope, or a single one for the total ion current.
	Intensities [][]float64
}

// IonCurrents returns the total ion current of each series of a run.
func IonCurrents(run Run) (currents []Chromatogram) {
	scans := run.Scans()
	for _, s := range seriesOf(run) {
		sums := make([]float64, len(s.frames))
		for i, frame := range s.frames {
			for _, scan := range frame {
				sums[i] += scans[scan].IonCurrent
			}
		}
		currents = append(currents, Chromatogram{Series: s.Series, RTMin: s.times, Intensities: [][]float64{sums}})
	}
	return currents
}

// Traces returns the measured intensities of each target's isotopes throughout its window, for plots.
// If a target may be in several series, it gets the one with the most signal.
func Traces(ctx context.Context, run Run, targets []Target) ([]Chromatogram, error) {
	for i := range targets {
		if err := targets[i].validate(); err != nil {
			return nil, err
		}
	}
	best := make([]Chromatogram, len(targets))
	for _, s := range seriesOf(run) {
		traces, err := tracesIn(ctx, s, targets)
		if err != nil {
			return nil, err
		}
		for i, trace := range traces {
			if best[i].RTMin == nil || trace.sum() > best[i].sum() {
				best[i] = trace
			}
		}
	}
	return best, nil
}

// tracesIn reads each frame of a series once, for all the targets whose windows hold it.
func tracesIn(ctx context.Context, s *series, targets []Target) ([]Chromatogram, error) {
	traces := make([]Chromatogram, len(targets))
	wanting := make([][]int, len(s.times))
	for i := range targets {
		t := &targets[i]
		if !t.isIn(s.Series) {
			continue
		}
		traces[i] = Chromatogram{Series: s.Series, Intensities: make([][]float64, shownIsotopes(t.pattern()))}
		frame, _ := slices.BinarySearch(s.times, t.RTMin-t.WindowMin)
		for ; frame < len(s.times) && s.times[frame] <= t.RTMin+t.WindowMin; frame++ {
			wanting[frame] = append(wanting[frame], i)
		}
	}
	reader := frameReader{series: s}
	for frame, wanted := range wanting {
		if wanted == nil {
			continue
		}
		centroids, err := reader.read(frame)
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		for _, i := range wanted {
			traces[i].add(s.times[frame], centroids, &targets[i])
		}
	}
	return traces, nil
}

// shownIsotopes counts the isotopes up to the last that is strong enough to see in a plot, and at least three.
func shownIsotopes(pattern Pattern) int {
	const least, leastShare = 3, 0.05
	count := len(pattern)
	for count > least && pattern[count-1] < leastShare*slices.Max(pattern) {
		count--
	}
	return count
}

// add appends the strongest centroid of a frame at each of a target's isotopes.
func (c *Chromatogram) add(rtMin float64, centroids []Centroid, t *Target) {
	c.RTMin = append(c.RTMin, rtMin)
	for isotope := range c.Intensities {
		var strongest float32
		mz := t.MZ + float64(isotope)*IsotopeSpacing/float64(t.Charge)
		for _, near := range centroidsNear(centroids, mz, cmp.Or(t.PPM, usualTolPPM)) {
			if t.suitsMobility(near.Mobility) {
				strongest = max(strongest, near.Intensity)
			}
		}
		c.Intensities[isotope] = append(c.Intensities[isotope], float64(strongest))
	}
}

func (c *Chromatogram) sum() (total float64) {
	for _, trace := range c.Intensities {
		total += sum(trace)
	}
	return total
}

// Surroundings returns the target whose traces show a feature, with some time before and after it.
func (f Feature) Surroundings(c Calibration) Target {
	return Target{
		MZ: f.MZ, Charge: f.Charge, PPM: c.TolPPM, Mobility: f.Mobility, FAIMS: f.FAIMS, Negative: f.Negative,
		RTMin: (f.StartMin + f.EndMin) / 2, WindowMin: (f.EndMin-f.StartMin)/2 + 2*c.WidthMin,
	}
}
