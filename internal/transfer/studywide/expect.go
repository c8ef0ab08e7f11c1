package studywide

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

const (
	// closeDonors is how many runs, chosen by their gradients, are compared with a run ion by ion.
	closeDonors = 24
	// mostDonations is how many observations of an ion are used. More would add little.
	mostDonations = 8
)

// Expected is what the other runs say of an ion, on the common scales.
type Expected struct {
	Ion                                 int32
	RTMin, PPM, Mobility, Log2Intensity float64
	// Looseness is how much wider than usual the error of RTMin is, because the donors are few or disagree.
	Looseness float64
	// Donors counts those that agree on the time. Isotope is their first, and 0 if any of them has the monoisotopic peak.
	Donors  int
	Isotope int8
}

// Expect returns every ion that a run's donors have, in order. It takes each from the donors that are most like the run.
// The run's own observations are left out, so they can show how good the rest are. It is safe for concurrent use.
func (l *Library) Expect(run int) (expected []Expected) {
	donors := l.donorsOf(run)
	if len(donors) == 0 {
		return nil
	}
	closest, widths := l.closest(run, donors)
	donations := make([][]donation, l.ions)
	for _, donor := range closest {
		l.collect(donor, donations)
	}
	var pool [][]donation
	if len(closest) < len(donors) {
		pool = l.pool(l.runs[run].Neighbourhood, l.runs[donors[0]].scale)
	}
	// The other donors count as the least alike of the close ones.
	farWidth := widths[int32(closest[len(closest)-1])]
	widthOf := func(d donation) float64 { return cmp.Or(widths[d.run], farWidth) }
	for ion, own := range donations {
		for i := 0; pool != nil && i < len(pool[ion]) && len(own) < mostDonations; i++ {
			if d := pool[ion][i]; int(d.run) != run && widths[d.run] == 0 {
				own = append(own, d)
			}
		}
		if len(own) > 0 {
			expected = append(expected, summarise(int32(ion), own, widthOf))
		}
	}
	return expected
}

// donorsOf returns the runs that may give ions to a run. They share its scales or, if none does, the scales with the most ions.
func (l *Library) donorsOf(run int) []int {
	acceptor := &l.runs[run]
	byScale := make([][]int, len(l.runs))
	observations := make([]float64, len(l.runs))
	for i := range l.runs {
		if donor := &l.runs[i]; i != run && len(donor.Own) > 0 && acceptor.includes(donor.Neighbourhood) {
			byScale[donor.scale] = append(byScale[donor.scale], i)
			observations[donor.scale] += float64(len(donor.Own))
		}
	}
	if byScale[acceptor.scale] != nil {
		return byScale[acceptor.scale]
	}
	return byScale[floats.MaxIdx(observations)]
}

// closest returns the donors that are most like a run, the best first, and by how much the times of each scatter about the run's.
func (l *Library) closest(run int, donors []int) (closest []int, widths map[int32]float64) {
	acceptor := &l.runs[run]
	distances := make([]float64, len(l.runs))
	for _, donor := range donors {
		distances[donor] = floats.Distance(acceptor.profile, l.runs[donor].profile, 1)
	}
	closest = slices.SortedStableFunc(slices.Values(donors), func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	closest = closest[:min(len(closest), closeDonors)]

	const mostCompared = 500
	sample := lists.Thin(lists.Range(len(acceptor.Own)), mostCompared)
	widths = map[int32]float64{}
	widest := leastWidthMin
	for _, donor := range closest {
		if errors := l.timeDifferences(run, sample, donor); len(errors) >= leastAnchors {
			widths[int32(donor)] = max(leastWidthMin, transfer.WidthAboutZero(errors))
			widest = max(widest, widths[int32(donor)])
		}
	}
	if len(widths) == 0 {
		widest = usualWidthMin
	}
	for _, donor := range closest {
		widths[int32(donor)] = cmp.Or(widths[int32(donor)], widest)
	}
	slices.SortStableFunc(closest, func(a, b int) int { return cmp.Compare(widths[int32(a)], widths[int32(b)]) })
	return closest, widths
}

// timeDifferences compares some observations of a run with a donor's of the same ions.
func (l *Library) timeDifferences(run int, observations []int, donor int) (differences []float64) {
	if l.runs[run].scale != l.runs[donor].scale {
		return nil
	}
	for _, i := range observations {
		ion := l.runs[run].Own[i].Ion
		j, found := slices.BinarySearchFunc(l.runs[donor].Own, ion, func(o Observation, ion int32) int { return int(o.Ion - ion) })
		if found {
			differences = append(differences, float64(l.donation(run, i).rtMin-l.donation(donor, j).rtMin))
		}
	}
	return differences
}

// collect adds a run's observations to those of each ion that still has room.
func (l *Library) collect(donor int, donations [][]donation) {
	for i, o := range l.runs[donor].Own {
		if donations[o.Ion] == nil {
			donations[o.Ion] = make([]donation, 0, mostDonations)
		}
		if len(donations[o.Ion]) < mostDonations {
			donations[o.Ion] = append(donations[o.Ion], l.donation(donor, i))
		}
	}
}

// pool returns a few donations of each ion from all the runs of a neighbourhood. It is made once for all of them.
func (l *Library) pool(n Neighbourhood, scale int) [][]donation {
	type key struct {
		Neighbourhood
		scale int
	}
	build, _ := l.pools.LoadOrStore(key{n, scale}, sync.OnceValue(func() [][]donation {
		donations := make([][]donation, l.ions)
		for i := range l.runs {
			if l.runs[i].scale == scale && n.includes(l.runs[i].Neighbourhood) {
				l.collect(i, donations)
			}
		}
		return donations
	}))
	return build.(func() [][]donation)()
}

// summarise takes the donors that agree with most others on the time, since one may have a wrong identification.
// Among equals it prefers the more intense, since a peptide's main peak is likelier than a minor one.
func summarise(ion int32, donations []donation, widthOf func(donation) float64) Expected {
	const agreeWidths = 4
	var widths [mostDonations]float64
	for i, d := range donations {
		widths[i] = widthOf(d)
	}
	agree := func(a, b int) bool {
		return math.Abs(float64(donations[a].rtMin-donations[b].rtMin)) <= agreeWidths*max(widths[a], widths[b])
	}
	centre, mostAgreeing := 0, 0
	for a := 0; a < len(donations) && mostAgreeing < len(donations); a++ {
		agreeing := 0
		for b := range donations {
			if agree(a, b) {
				agreeing++
			}
		}
		if agreeing > mostAgreeing || agreeing == mostAgreeing && donations[a].log2Intensity > donations[centre].log2Intensity {
			centre, mostAgreeing = a, agreeing
		}
	}

	var rtMin, ppm, mobility, intensity runningMean
	e := Expected{Ion: ion, Donors: mostAgreeing, Isotope: donations[centre].isotope}
	for i, d := range donations {
		if !agree(centre, i) {
			continue
		}
		weight := 1 / (widths[i] * widths[i])
		rtMin.sum += weight * float64(d.rtMin)
		rtMin.count += weight
		ppm.add(float64(d.ppm))
		mobility.add(float64(d.mobility))
		intensity.add(float64(d.log2Intensity))
		if d.isotope == 0 {
			e.Isotope = 0
		}
	}
	e.RTMin, e.PPM, e.Mobility, e.Log2Intensity = rtMin.value(), ppm.value(), mobility.value(), intensity.value()

	// An ion whose donors scatter is one whose apex is ill defined, so it will be off in this run too.
	const mostWidths = 10
	var scatter float64
	for i, d := range donations {
		z := min(mostWidths, math.Abs(float64(d.rtMin)-e.RTMin)/widths[i])
		scatter += z * z / float64(len(donations))
	}
	e.Looseness = math.Sqrt(1 + 1/float64(e.Donors) + 2*scatter)
	return e
}
