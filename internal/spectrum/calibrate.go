package spectrum

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Calibration is what a run shows of its instrument and its chromatography.
type Calibration struct {
	// TolPPM is how far a centroid may lie from its trace.
	TolPPM float64
	// WidthMin is the typical width of a peak at half its height.
	WidthMin float64
	// WeakPPM and StrongPPM are the standard deviations of the m/z of weak and of strong centroids.
	WeakPPM, StrongPPM float64
	// TolMeasured and WidthMeasured are false where the run had too little signal, so that a usual value was taken.
	TolMeasured, WidthMeasured bool
}

const (
	// leastTolPPM allows for the shifts of whole scans and for neighbours that pull at a centroid, which the scatter does not show.
	leastTolPPM = 5
	// mostTolPPM is reached only by single ions on a TOF detector. A wider tolerance would trace more noise than signal.
	mostTolPPM = 50
	// tolSigmas is the tolerance in standard deviations of a weak centroid.
	tolSigmas = 4.5
	// widestPairPPM is how far apart two centroids of successive frames may be to count as a pair.
	widestPairPPM = 120
	usualTolPPM   = 10
	usualFrames   = 6
)

// calibrate measures the series with the most centroids.
func calibrate(ctx context.Context, all []*series, settings Settings) (Calibration, error) {
	c := Calibration{TolPPM: usualTolPPM, WeakPPM: usualTolPPM / tolSigmas, StrongPPM: 1}
	if len(all) == 0 {
		return c, nil
	}
	reader := &frameReader{series: slices.MaxFunc(all, func(a, b *series) int { return cmp.Compare(sum(a.sizes), sum(b.sizes)) })}
	pairs, err := samplePairs(reader)
	if err != nil {
		return c, err
	}
	if weak, strong, ok := massScatter(pairs); ok {
		c = Calibration{TolPPM: clamp(tolSigmas*weak, leastTolPPM, mostTolPPM), WeakPPM: weak, StrongPPM: strong, TolMeasured: true}
		c.TolPPM = math.Round(c.TolPPM*10) / 10
	}
	c.TolPPM = cmp.Or(settings.TolPPM, c.TolPPM)
	c.WidthMin, err = peakWidth(ctx, reader, c.TolPPM)
	c.WidthMeasured = c.WidthMin > 0
	if !c.WidthMeasured {
		c.WidthMin = usualFrames * reader.cycleMin(len(reader.times)/2)
	}
	return c, err
}

// busyFrames returns some frames that divide the series' centroids evenly, so that an empty start or end of the run gets none.
func busyFrames(s *series, count int) (frames []int) {
	total := sum(s.sizes)
	passed, found := 0, 0
	for frame, size := range s.sizes {
		passed += size
		for ; found < count && passed*2*count > total*(2*found+1); found++ {
			frames = append(frames, frame)
		}
	}
	return slices.Compact(frames)
}

// pair is a centroid and one near it in the next frame. It is either one ion seen twice, or chance.
type pair struct {
	distancePPM float64
	// strength is the weaker one's intensity.
	strength float32
}

func samplePairs(reader *frameReader) (pairs []pair, err error) {
	const sampledFrames, sampledCentroids = 32, 16_000
	mostPerFrame := sampledCentroids / min(sampledFrames, len(reader.times))
	var earlier []Centroid
	for _, frame := range busyFrames(reader.series, sampledFrames) {
		if frame == 0 {
			continue
		}
		later, err := reader.read(frame - 1)
		if err != nil {
			return nil, err
		}
		earlier = append(earlier[:0], later...)
		if later, err = reader.read(frame); err != nil {
			return nil, err
		}
		for i := 0; i < len(earlier); i += len(earlier)/mostPerFrame + 1 {
			pairs = appendPairs(pairs, earlier[i], later)
		}
	}
	return pairs, nil
}

func appendPairs(pairs []pair, c Centroid, later []Centroid) []pair {
	const mostPartners = 16
	start := len(pairs)
	for _, other := range centroidsNear(later, c.MZ, widestPairPPM) {
		if sameMobility(c.Mobility, other.Mobility) {
			pairs = append(pairs, pair{math.Abs(other.MZ-c.MZ) / (c.MZ * ppm), min(c.Intensity, other.Intensity)})
		}
	}
	// In such a crowd, the ion's own next centroid could not be told from the others.
	if len(pairs)-start > mostPartners {
		return pairs[:start]
	}
	return pairs
}

// centroidsNear returns the part of a frame that is within a tolerance of an m/z.
func centroidsNear(centroids []Centroid, mz, tolPPM float64) []Centroid {
	first, _ := slices.BinarySearchFunc(centroids, mz*(1-tolPPM*ppm), func(c Centroid, mz float64) int { return cmp.Compare(c.MZ, mz) })
	end := first
	for end < len(centroids) && centroids[end].MZ <= mz*(1+tolPPM*ppm) {
		end++
	}
	return centroids[first:end]
}

// massScatter returns the standard deviations of weak and of strong centroids.
// The weakest pairs may all be noise, and then the next stronger ones stand for the weak.
func massScatter(pairs []pair) (weak, strong float64, ok bool) {
	const mostGroups, leastGroup = 5, 200
	slices.SortFunc(pairs, func(a, b pair) int {
		return cmp.Or(cmp.Compare(a.strength, b.strength), cmp.Compare(a.distancePPM, b.distancePPM))
	})
	groups := clamp(len(pairs)/leastGroup, 1, mostGroups)
	for i := range groups {
		sigma, found := pairScatter(pairs[i*len(pairs)/groups : (i+1)*len(pairs)/groups])
		if found {
			weak = max(weak, sigma)
			strong = sigma
			ok = true
		}
	}
	return weak, strong, ok
}

// pairScatter returns the standard deviation of one centroid, and whether the pairs are clearly more than chance.
// The side lobes of an Orbitrap's strong peaks crowd together, and look like a wide scatter. So if the pairs
// within that scatter still have a much narrower excess, that one is the instrument's.
func pairScatter(pairs []pair) (sigma float64, found bool) {
	const narrower = 4
	bins := binDistances(pairs)
	sigma, found = fitScatter(bins, widestPairPPM)
	if !found || sigma < leastTolPPM {
		return sigma, found
	}
	reachPPM := 1.5 * sigma
	near := slices.DeleteFunc(bins, func(bin distanceBin) bool { return bin.distancePPM > reachPPM })
	if inner, found := fitScatter(near, reachPPM); found && inner < sigma/narrower {
		return inner, true
	}
	return sigma, true
}

// fitScatter fits distances up to some reach as a mixture of a normal distribution, for ions, and an even one, for chance.
func fitScatter(bins []distanceBin, reachPPM float64) (sigma float64, found bool) {
	const leastLogOdds, narrowest, step = 20, 0.05, 1.12
	best := math.Inf(-1)
	for spread := narrowest; spread < reachPPM/4; spread *= step {
		if logOdds := mixtureLogOdds(bins, spread, reachPPM); logOdds > best {
			best, sigma = logOdds, spread/math.Sqrt2
		}
	}
	return sigma, best > leastLogOdds
}

// distanceBin counts the pairs at about one distance.
type distanceBin struct{ distancePPM, pairs float64 }

// binDistances makes bins that widen with the distance, which keeps the fit quick and loses nothing that it needs.
func binDistances(pairs []pair) []distanceBin {
	const bins = 96
	binned := make([]distanceBin, bins+1)
	for _, p := range pairs {
		bin := &binned[min(int(bins*math.Sqrt(p.distancePPM/widestPairPPM)), bins)]
		bin.pairs++
		bin.distancePPM += (p.distancePPM - bin.distancePPM) / bin.pairs
	}
	return slices.DeleteFunc(binned, func(bin distanceBin) bool { return bin.pairs == 0 })
}

// mixtureLogOdds returns how much better than chance alone the best mixture with a given spread explains the distances.
func mixtureLogOdds(bins []distanceBin, spread, reachPPM float64) (logOdds float64) {
	const rounds, mostShare = 12, 0.995
	ratios := make([]float64, len(bins))
	for i, bin := range bins {
		ratios[i] = 2 * normalDensity(bin.distancePPM, spread) * reachPPM
	}
	share := 0.5
	for range rounds {
		var ions, all float64
		for i, bin := range bins {
			ions += bin.pairs * share * ratios[i] / (share*ratios[i] + 1 - share)
			all += bin.pairs
		}
		share = min(ions/all, mostShare)
	}
	for i, bin := range bins {
		logOdds += bin.pairs * math.Log(share*ratios[i]+1-share)
	}
	return logOdds
}

func normalDensity(x, sigma float64) float64 {
	return math.Exp(-square(x/sigma)/2) / (sigma * math.Sqrt2 * math.SqrtPi)
}
