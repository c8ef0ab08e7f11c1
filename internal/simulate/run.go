package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Run is the truth of one run.
type Run struct {
	Name string
	// Group is an index into a protein's Amounts.
	Group int
	// Loading is the factor by which all of the run's intensities differ from the usual.
	Loading float64
	// Elutions has one for each of the study's Ions.
	Elutions        []Elution
	Identifications []Identification

	// times are those of the survey scans.
	times []float64
	// The error in mass is offsetPPM, plus slopePPM from the middle of the run to its end.
	offsetPPM, slopePPM float64
}

// Elution is how one ion appears in one run.
type Elution struct {
	// RTMin is the apex. It is set even if the ion is absent.
	RTMin float64
	// Area is that of all isotopes, in intensity times seconds. It is 0 if the ion is absent.
	Area float64
	// Detectable says that, but for noise, two isotopes pass the limit of detection in five scans.
	Detectable bool
	// Identified says that the run has a right identification of the ion.
	Identified bool

	height float64
}

// Identification is what a search engine would report.
type Identification struct {
	// Ion is an index into the study's: the ion whose precursor was picked.
	Ion int
	// Peptidoform is the ion's own, unless the identification is Wrong.
	Peptidoform string
	Wrong       bool
	// RTMin is the time of the MS2 scan, and MZ the precursor as measured.
	RTMin, MZ float64
}

func groupName(group int) string {
	if group < 26 {
		return string(rune('a' + group))
	}
	return fmt.Sprintf("g%d_", group+1)
}

func (s *Study) newRun(index int) Run {
	d := s.Design
	random := d.random(runStream, index)
	group := index / d.Replicates
	run := Run{
		Name: fmt.Sprint(groupName(group), index%d.Replicates+1), Group: group, Loading: logNormal(random, 0.15),
		offsetPPM: d.DriftPPM * between(random, -1, 1), slopePPM: d.DriftPPM * between(random, -0.5, 0.5),
	}
	// Each run has its own shift, stretch and bend of the gradient.
	shift, stretch := between(random, -0.015, 0.015), between(random, -0.015, 0.015)
	bend, phase := between(random, 0, 0.008), between(random, 0, 2*math.Pi)
	for at := d.CycleS / 60; at < d.Minutes; at += d.CycleS / 60 * between(random, 0.85, 1.15) {
		run.times = append(run.times, at)
	}
	var ownShift, ownFactor float64
	for i := range s.Ions {
		ion := &s.Ions[i]
		// The charges of a peptide elute together.
		if i == 0 || s.Ions[i-1].Peptidoform != ion.Peptidoform {
			ownShift, ownFactor = 0.15*d.WidthS/60*random.NormFloat64(), logNormal(random, 0.1)
		}
		gradient := ion.gradient + shift + stretch*(ion.gradient-0.5) + bend*math.Sin(2*math.Pi*ion.gradient+phase)
		height := ion.height * s.Proteins[ion.Protein].Amounts[group] * run.Loading * ownFactor * logNormal(random, 0.05)
		elution := Elution{RTMin: gradient*d.Minutes + ownShift, Area: height * ion.shape.area(), height: height}
		elution.Detectable = run.scansWithTwoIsotopes(ion, elution) >= 5*max(1, len(d.FAIMS))
		run.Elutions = append(run.Elutions, elution)
	}
	s.identify(&run, d.random(identificationStream, index))
	return run
}

func (r *Run) scansWithTwoIsotopes(ion *Ion, e Elution) int {
	shares := slices.Sorted(slices.Values(ion.Pattern))
	from, to := ion.shape.above(detectionLimit / (e.height * shares[len(shares)-2]))
	first, _ := slices.BinarySearch(r.times, e.RTMin+from)
	end, _ := slices.BinarySearch(r.times, e.RTMin+to)
	return end - first
}

// measured returns an m/z with the run's error at some time.
func (r *Run) measured(mz, rtMin float64) float64 {
	return mz * (1 + 1e-6*(r.offsetPPM+r.slopePPM*(2*rtMin/r.times[len(r.times)-1]-1)))
}

// identify picks among the detectable ions by intensity and by luck.
func (s *Study) identify(run *Run, random *rand.Rand) {
	chances := make([]float64, len(s.Ions))
	var detectable []int
	for i := range s.Ions {
		if run.Elutions[i].Detectable {
			detectable = append(detectable, i)
			chances[i] = run.Elutions[i].height * logNormal(random, 2.5)
		}
	}
	slices.SortStableFunc(detectable, func(a, b int) int { return cmp.Compare(chances[b], chances[a]) })
	for _, i := range detectable[:int(s.Design.IdentifiedShare*float64(len(detectable)))] {
		ion, elution := &s.Ions[i], &run.Elutions[i]
		from, to := ion.shape.above(0.4)
		id := Identification{Ion: i, Peptidoform: ion.Peptidoform, RTMin: max(elution.RTMin+between(random, from, to), 0)}
		id.MZ = run.measured(ion.MZ, id.RTMin) * (1 + 1e-6*s.Design.WeakPPM/2*random.NormFloat64())
		id.Wrong = random.Float64() < s.Design.WrongShare
		if id.Wrong {
			id.Peptidoform = shuffled(ion.Peptidoform, random)
			id.Wrong = id.Peptidoform != ion.Peptidoform
		}
		elution.Identified = !id.Wrong
		run.Identifications = append(run.Identifications, id)
	}
	slices.SortStableFunc(run.Identifications, func(a, b Identification) int { return cmp.Compare(a.RTMin, b.RTMin) })
}

// shuffled returns a peptide of the same mass and the same last residue.
func shuffled(peptidoform string, random *rand.Rand) string {
	letters := []byte(strings.ReplaceAll(peptidoform, peptidoformOf("C"), "C"))
	random.Shuffle(len(letters)-1, func(i, j int) { letters[i], letters[j] = letters[j], letters[i] })
	return peptidoformOf(string(letters))
}
