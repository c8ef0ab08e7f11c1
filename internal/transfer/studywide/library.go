package studywide

import (
	"math"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// leastAnchors is the fewest ions by which two things are compared.
const leastAnchors = master.MinCommon

// Neighbourhood says which runs may give ions to a run: those of the same group, and of the same or the next fraction.
type Neighbourhood struct {
	Group    string
	Fraction int
}

func (n Neighbourhood) includes(other Neighbourhood) bool {
	return n.Group == other.Group && max(n.Fraction-other.Fraction, other.Fraction-n.Fraction) <= 1
}

// Run is what one run has identified.
type Run struct {
	Neighbourhood
	Own []Observation
}

// Library is the observations of all runs, on common scales of time, intensity and mobility.
type Library struct {
	ions int
	runs []libraryRun
	// pools has the donations of each set of donors that was asked for.
	pools sync.Map
}

type libraryRun struct {
	Run
	// scale is the index of the run whose scales this one shares. Runs that have too few ions in common have different ones.
	scale int
	// shift takes the run's times to the common ones, and level its log intensities.
	shift Curve
	level float64
	// mobilities has the aligned mobility of each observation, and is nil if they need no change.
	mobilities []float64
	// profile is the shift at a few times. Runs with like profiles had like gradients.
	profile []float64
}

// donation is an observation on the common scales.
type donation struct {
	run                                 int32
	rtMin, ppm, mobility, log2Intensity float32
	isotope                             int8
}

func (l *Library) donation(run, i int) donation {
	r := &l.runs[run]
	o := r.Own[i]
	d := donation{
		run: int32(run), rtMin: o.RTMin + float32(r.shift.At(float64(o.RTMin))), ppm: o.PPM,
		mobility: o.Mobility, log2Intensity: o.Log2Intensity + float32(r.level), isotope: o.Isotope,
	}
	if r.mobilities != nil {
		d.mobility = float32(r.mobilities[i])
	}
	return d
}

// NewLibrary begins with the largest run, and aligns each other with the mean of those before it, so that the work grows
// in step with the runs. Runs that share too few ions with all of those begin a scale of their own.
func NewLibrary(ions int, runs []Run) *Library {
	l := &Library{ions: ions, runs: lists.Map(runs, func(run Run) libraryRun { return libraryRun{Run: run} })}
	waiting := slices.SortedStableFunc(lists.Indexes(len(runs)), func(a, b int) int { return len(runs[b].Own) - len(runs[a].Own) })
	for len(waiting) > 0 {
		first := waiting[0]
		means := make([]ionMeans, ions)
		l.join(first, first, means)
		waiting = waiting[1:]
		for before := 0; before != len(waiting); {
			before = len(waiting)
			waiting = slices.DeleteFunc(waiting, func(run int) bool {
				isAligned := l.runs[run].alignWith(means)
				if isAligned {
					l.join(run, first, means)
				}
				return isAligned
			})
		}
	}
	l.setProfiles()
	return l
}

// ionMeans are those of the runs that have been joined.
type ionMeans struct{ rtMin, log2Intensity, mobility runningMean }

type runningMean struct{ sum, count float64 }

func (m *runningMean) add(x float64) {
	if !math.IsNaN(x) {
		m.sum += x
		m.count++
	}
}

func (m runningMean) value() float64 { return m.sum / m.count }

func (l *Library) join(run, scale int, means []ionMeans) {
	l.runs[run].scale = scale
	for i, o := range l.runs[run].Own {
		d := l.donation(run, i)
		means[o.Ion].rtMin.add(float64(d.rtMin))
		means[o.Ion].log2Intensity.add(float64(d.log2Intensity))
		means[o.Ion].mobility.add(float64(d.mobility))
	}
}

// alignWith reports false if the run has too few of the ions.
func (r *libraryRun) alignWith(means []ionMeans) bool {
	var shifts []point
	var levels []float64
	var mobilities []transfer.MobilityPair
	for _, o := range r.Own {
		common := means[o.Ion]
		if common.rtMin.count == 0 {
			continue
		}
		shifts = append(shifts, point{float64(o.RTMin), common.rtMin.value() - float64(o.RTMin)})
		levels = append(levels, common.log2Intensity.value()-float64(o.Log2Intensity))
		if pair, ok := transfer.NewMobilityPair(float64(o.Mobility), 0, common.mobility.value(), 0); ok {
			mobilities = append(mobilities, pair)
		}
	}
	if len(shifts) < leastAnchors {
		return false
	}
	r.shift = fitDrift(shifts)
	r.level = quantity.Median(levels)
	if model := transfer.FitMobility(lists.Thin(mobilities, mostFitted)); model.Shift > 0 {
		r.mobilities = lists.Map(r.Own, func(o Observation) float64 { return float64(o.Mobility) })
		model.Apply(slices.Collect(lists.Generate(len(r.Own), func(i int) *float64 { return &r.mobilities[i] })))
	}
	return true
}

func (l *Library) setProfiles() {
	const places = 16
	var times []float64
	for i := range l.runs {
		times = append(times, l.runs[i].shift.X...)
	}
	slices.Sort(times)
	times = lists.Thin(times, places)
	for i := range l.runs {
		l.runs[i].profile = lists.Map(times, l.runs[i].shift.At)
	}
}
