package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// point is one value of a spectrum.
type point struct{ mz, intensity, mobility float64 }

func byMZ(a, b point) int { return cmp.Compare(a.mz, b.mz) }

// presence is the time during which an ion may be seen.
type presence struct {
	ion      int
	from, to float64
}

// detector makes the survey scans of one run, one after the other.
type detector struct {
	Instrument
	study  *Study
	run    *Run
	random *rand.Rand
	// waiting is in order of time, and eluting has the ions whose time has come.
	waiting, eluting []presence
	solvent          []point
}

func (s *Study) newDetector(run int) *detector {
	d := &detector{Instrument: s.Design.Instrument, study: s, run: &s.Runs[run], random: s.Design.random(signalStream, run)}
	for i, e := range d.run.Elutions {
		ion := &s.Ions[i]
		// Noise may lift a point to twice its intensity.
		if from, to := ion.shape.above(detectionLimit / (2 * e.height * slices.Max(ion.Pattern))); from < to {
			d.waiting = append(d.waiting, presence{i, e.RTMin + from, e.RTMin + to})
		}
	}
	slices.SortStableFunc(d.waiting, func(a, b presence) int { return cmp.Compare(a.from, b.from) })
	for range d.NoisePeaks / 25 {
		ion := point{between(d.random, lowMZ, 800), 8 * detectionLimit * logNormal(d.random, 1), 0}
		_, ion.mobility = d.separate(d.random, ion.mz, 1)
		d.solvent = append(d.solvent, ion, point{ion.mz + spectrum.IsotopeSpacing, ion.intensity / 4, ion.mobility})
	}
	return d
}

// scan returns the points of a survey scan as they are to be stored.
func (d *detector) scan(rtMin, faims float64) []point {
	for len(d.waiting) > 0 && d.waiting[0].from <= rtMin {
		d.eluting = append(d.eluting, d.waiting[0])
		d.waiting = d.waiting[1:]
	}
	d.eluting = slices.DeleteFunc(d.eluting, func(p presence) bool { return p.to < rtMin })
	// The spray wavers, which moves all of a scan's intensities together.
	spray := logNormal(d.random, d.StrongNoise/2)
	var peaks []point
	for _, p := range d.eluting {
		ion, elution := &d.study.Ions[p.ion], d.run.Elutions[p.ion]
		if ion.FAIMS != faims {
			continue
		}
		height := spray * elution.height * ion.shape.at(rtMin-elution.RTMin)
		for isotope, share := range ion.Pattern {
			mz := ion.MZ + float64(isotope)*ion.spacing/float64(ion.Charge)
			peaks = d.appendMeasured(peaks, point{mz, height * share, ion.Mobility}, rtMin)
		}
	}
	for _, ion := range d.solvent {
		peaks = d.appendMeasured(peaks, ion, rtMin)
	}
	peaks = append(peaks, d.noise(d.NoisePeaks)...)
	slices.SortFunc(peaks, byMZ)
	switch {
	case d.Mobility:
		return d.clouds(peaks)
	case d.Profile:
		return d.profile(peaks)
	}
	return d.merge(peaks)
}

// appendMeasured adds noise to a peak, and appends it unless it is too weak or is lost.
func (d *detector) appendMeasured(peaks []point, p point, rtMin float64) []point {
	if p.intensity < detectionLimit/3 {
		return peaks
	}
	weakness := math.Sqrt(min(1, 1.5*detectionLimit/p.intensity))
	p.intensity *= logNormal(d.random, math.Hypot(d.StrongNoise, weakness*d.WeakNoise))
	p.mz = d.run.measured(p.mz, rtMin) * (1 + 1e-6*math.Hypot(d.StrongPPM, weakness*d.WeakPPM)*d.random.NormFloat64())
	if p.intensity < detectionLimit || d.random.Float64() < d.DropShare*(0.3+weakness) {
		return peaks
	}
	return append(peaks, p)
}

// noise returns lone peaks, most of them at low m/z and just above the limit of detection.
func (d *detector) noise(count int) []point {
	peaks := make([]point, count)
	for i := range peaks {
		mz := lowMZ * math.Pow(float64(highMZ)/lowMZ, d.random.Float64())
		peaks[i] = point{mz: mz, intensity: detectionLimit * (1 + 0.6*d.random.ExpFloat64())}
		if d.Mobility {
			peaks[i].mobility = between(d.random, 0.6, 1.6)
		}
	}
	return peaks
}

// merge joins the neighbours that the instrument cannot resolve.
func (d *detector) merge(peaks []point) (merged []point) {
	for _, p := range peaks {
		if len(merged) == 0 || p.mz-merged[len(merged)-1].mz > p.mz/d.Resolution {
			merged = append(merged, p)
			continue
		}
		last := &merged[len(merged)-1]
		last.intensity += p.intensity
		last.mz += (p.mz - last.mz) * p.intensity / last.intensity
	}
	return merged
}

// profile samples the peaks as Gaussians, with a zero on both sides of each stretch of signal.
func (d *detector) profile(peaks []point) (samples []point) {
	// A peak has perWidth samples above half its height, and reach samples on each side of its centre.
	const perWidth, reach = 4, 6
	step := 1 / (d.Resolution * perWidth)
	sums := make([]float64, int(math.Log(2*highMZ)/step))
	for _, p := range peaks {
		centre := math.Log(p.mz) / step
		for i := int(centre) - reach + 1; i <= int(centre)+reach; i++ {
			widths := (float64(i) - centre) / perWidth
			sums[i] += p.intensity / perWidth * math.Exp(-4*math.Ln2*widths*widths)
		}
	}
	for i := int(math.Log(lowMZ/2) / step); i < len(sums)-1; i++ {
		if sums[i-1]+sums[i]+sums[i+1] > 0 {
			counted := max(sums[i]+math.Sqrt(sums[i])*d.random.NormFloat64(), 0)
			samples = append(samples, point{mz: math.Exp(float64(i) * step), intensity: math.Round(counted)})
		}
	}
	return samples
}

// clouds spreads each peak over the slices of a frame. As in real frames, the points are in order of slice and then of m/z.
func (d *detector) clouds(peaks []point) (points []point) {
	const sliceStep, spread, reach = 0.004, 0.008, 4
	for _, p := range peaks {
		middle := math.Round(p.mobility / sliceStep)
		for slice := middle - reach; slice <= middle+reach; slice++ {
			mobility := slice * sliceStep
			sigmas := (mobility - p.mobility) / spread
			share := math.Exp(-sigmas*sigmas/2) * sliceStep / (spread * math.Sqrt(2*math.Pi))
			mz := p.mz * (1 + 1e-6*d.StrongPPM*d.random.NormFloat64())
			points = append(points, point{mz, p.intensity * share * logNormal(d.random, d.WeakNoise), mobility})
		}
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Or(cmp.Compare(b.mobility, a.mobility), byMZ(a, b)) })
	return points
}
