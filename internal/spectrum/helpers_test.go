package spectrum

import (
	"math"
	"math/rand/v2"
	"testing"
)

// testIon elutes as a Gaussian that is 10 s wide at half its height. Its height is that of all isotopes together.
type testIon struct {
	Series
	mz, rtMin, height float64
	charge            int
	mobility          float32
	// pattern is the typical one if it is nil.
	pattern Pattern
}

const testWidthMin = 10.0 / 60

func (ion testIon) area() float64 {
	return ion.height * 60 * testWidthMin * math.Sqrt(math.Pi/(4*math.Ln2))
}

// memoryRun is a Run whose scans are all in memory.
type memoryRun struct {
	scans     []Scan
	centroids [][]Centroid
}

func (r *memoryRun) Scans() []Scan { return r.scans }

func (r *memoryRun) AppendCentroids(dst []Centroid, scan int) ([]Centroid, error) {
	return append(dst, r.centroids[scan]...), nil
}

func (r *memoryRun) add(scan Scan, centroids []Centroid) {
	sortByMZ(centroids)
	scan.Size = len(centroids)
	r.scans = append(r.scans, scan)
	r.centroids = append(r.centroids, centroids)
}

// runOf makes a scan of each series every second, with a little noise and a limit of detection of 100.
func runOf(minutes float64, series []Series, ions ...testIon) *memoryRun {
	random := rand.New(rand.NewPCG(1, 2))
	run := new(memoryRun)
	for second := range int(60 * minutes) {
		for _, s := range series {
			rtMin := float64(second) / 60
			var centroids []Centroid
			for range 20 {
				centroids = append(centroids, Centroid{MZ: 300 + 1000*random.Float64(), Intensity: 100 + 50*random.Float32()})
			}
			for _, ion := range ions {
				if ion.Series == s {
					centroids = ion.appendAt(centroids, rtMin, random)
				}
			}
			run.add(Scan{Series: s, RTMin: rtMin}, centroids)
		}
	}
	return run
}

func (ion testIon) appendAt(centroids []Centroid, rtMin float64, random *rand.Rand) []Centroid {
	if ion.pattern == nil {
		ion.pattern = Averagine(ion.mz * float64(ion.charge))
	}
	for i, share := range ion.pattern {
		intensity := ion.height * share * math.Exp(-4*math.Ln2*square((rtMin-ion.rtMin)/testWidthMin))
		if intensity > 100 {
			mz := (ion.mz + 1.00335*float64(i)/float64(ion.charge)) * (1 + 0.5*ppm*random.NormFloat64())
			centroids = appendOrJoin(centroids, Centroid{mz, float32(intensity * (1 + 0.05*random.NormFloat64())), ion.mobility})
		}
	}
	return centroids
}

// appendOrJoin adds a centroid to one that an instrument could not tell from it, if there is any.
func appendOrJoin(centroids []Centroid, c Centroid) []Centroid {
	for i, other := range centroids {
		if math.Abs(other.MZ-c.MZ) < 5*ppm*c.MZ && other.Mobility == c.Mobility {
			centroids[i].Intensity += c.Intensity
			return centroids
		}
	}
	return append(centroids, c)
}

var positive = []Series{{}}

func (ion testIon) is(f Feature) bool {
	return f.Series == ion.Series && f.Charge == ion.charge && math.Abs(f.MZ-ion.mz) < 1.5*ppm*ion.mz &&
		math.Abs(f.RTMin-ion.rtMin) < 0.02 && math.Abs(f.Intensity/ion.area()-1) < 0.1 &&
		f.StartMin < ion.rtMin-testWidthMin/2 && f.EndMin > ion.rtMin+testWidthMin/2 &&
		(ion.mobility == 0 && math.IsNaN(f.Mobility) || math.Abs(f.Mobility-float64(ion.mobility)) < 0.005)
}

// mustFind requires one feature for each ion, and no others.
func mustFind(t *testing.T, run Run, settings Settings, ions ...testIon) []Feature {
	t.Helper()
	features, _, err := Find(t.Context(), run, settings)
	if err != nil || len(features) != len(ions) {
		t.Errorf("got %d features for %d ions: %+v, %v", len(features), len(ions), features, err)
	}
	for _, ion := range ions {
		found := false
		for _, f := range features {
			found = found || ion.is(f)
		}
		if !found {
			t.Errorf("no feature for %+v, of area %.0f, among %+v", ion, ion.area(), features)
		}
	}
	return features
}
