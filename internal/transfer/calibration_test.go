package transfer_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// residueMasses has carbamidomethyl cysteine.
func residueMasses() map[rune]float64 {
	return map[rune]float64{
		'G': 57.021464, 'A': 71.037114, 'S': 87.032028, 'P': 97.052764, 'V': 99.068414, 'T': 101.047679, 'C': 160.030649,
		'L': 113.084064, 'I': 113.084064, 'N': 114.042927, 'D': 115.026943, 'Q': 128.058578, 'K': 128.094963, 'E': 129.042593,
		'M': 131.040485, 'H': 137.058912, 'F': 147.068414, 'R': 156.101111, 'Y': 163.063329, 'W': 186.079313,
	}
}

const waterAndProton = 19.017841

// simulatedMasses are those of random tryptic peptides, which crowd on few formulas as real ones do.
func simulatedMasses() []float64 {
	const common = "AAAALLLLLGGGGVVVVEEEESSSIIIDDDTTTPPNNQQFFYYMHCW"
	random, residues, masses := rand.New(rand.NewPCG(1, 1)), residueMasses(), make([]float64, 200_000)
	for i := range masses {
		masses[i] = waterAndProton + residues[rune("KR"[i%2])]
		for range 6 + int(4*random.ExpFloat64()) {
			masses[i] += residues[rune(common[random.IntN(len(common))])]
		}
	}
	return masses
}

// sample is a kind of simulated pair of runs.
type sample struct {
	name                          string
	present, absent               int
	heavyTails, mobility, aligned bool
}

// simulate returns runs in which the i-th target is truly the i-th feature, if it is present.
// The shorter the run, the denser its features. drift scales the offsets of time and mass.
func (s sample) simulate(
	random *rand.Rand, masses []float64, minutes, drift float64,
) (*transfer.Index, []transfer.Feature, []transfer.Target) {
	const features, anchors = 4000, 120
	noise := func(sd float64) float64 {
		if s.heavyTails && random.IntN(10) == 0 {
			sd *= 5
		}
		return sd * random.NormFloat64()
	}
	next := random.IntN(len(masses)) // no peptide is drawn twice
	draw := func() *transfer.Peptide {
		next = (next + 1) % len(masses)
		p := &transfer.Peptide{MassMH: masses[next], RTMin: minutes * random.Float64()}
		if s.mobility {
			p.Mobility = 20 + p.MassMH/50 + 2*random.NormFloat64()
		}
		return p
	}
	var ident []*transfer.Peptide
	var both []transfer.Anchor
	seen := make([]transfer.Feature, features)
	for i := range seen {
		p := draw()
		late := drift * minutes / 100 * (1 + math.Sin(6*p.RTMin/minutes))
		if s.aligned {
			late = drift / 20
		}
		seen[i] = transfer.Feature{
			ID: int64(i), MassMH: p.MassMH * (1 + (2*drift+noise(2))/1e6), RTMin: p.RTMin + late + noise(0.1), Intensity: 1,
		}
		if s.mobility {
			seen[i].Mobility = p.Mobility + drift/5 + noise(0.4)
		}
		if i < s.present {
			ident = append(ident, p)
		}
		if i < anchors {
			both = append(both, transfer.Anchor{Ident: p, Quant: &transfer.Peptide{RTMin: seen[i].RTMin, FeatureID: int64(i)}})
		}
	}
	for range s.absent {
		ident = append(ident, draw())
	}
	ix := transfer.NewIndex(seen)
	if s.aligned {
		return ix, seen, must(transfer.AlignedTargets(ix, ident))
	}
	return ix, seen, transfer.Targets(ident, transfer.Estimates(must(transfer.FitRT(both, 0.2)), ident), both, seen)
}

// tally adds up the true rate of false transfers, and the share of present peptides found, over runs.
type tally struct{ runs, falseRate, found float64 }

func (sum *tally) add(matches []transfer.Match, present int) {
	var right float64
	for i, m := range matches[:present] {
		if m.Code == 1 && int(m.Matched) == i {
			right++
		}
	}
	all := float64(transferred(matches))
	sum.runs, sum.falseRate, sum.found = sum.runs+1, sum.falseRate+(all-right)/max(all, 1), sum.found+right/float64(present)
}

func TestQValuesBoundTheTrueRateOnSimulatedRuns(t *testing.T) {
	const seeds = 6
	masses, limits := simulatedMasses(), [2]transfer.Limit{0.01, 0.05}
	samples := []sample{
		{name: "10% absent", present: 900, absent: 100},
		{name: "50% absent, heavy tails", present: 600, absent: 600, heavyTails: true},
		{name: "50% absent, aligned", present: 600, absent: 600, aligned: true},
		{name: "85% absent", present: 400, absent: 2300},
		{name: "85% absent, heavy tails, mobility", present: 400, absent: 2300, heavyTails: true, mobility: true},
	}
	groups, random := map[string][2]tally{}, rand.New(rand.NewPCG(2, 2))
	for _, minutes := range []float64{160, 40, 10} {
		for _, drift := range []float64{0, 1, 3} {
			for _, s := range slices.Repeat(samples, seeds) {
				ix, features, targets := s.simulate(random, masses, minutes, drift)
				for i, q := range limits {
					matches := byQ(ix, features, targets, transfer.Tolerance{PPM: 10, NSD: 2, IMDiff: 1}, q)
					for _, name := range []string{s.name, fmt.Sprintf("%3g features a minute, drift %g", 4000/minutes, drift)} {
						sums := groups[name]
						sums[i].add(matches, s.present)
						groups[name] = sums
					}
				}
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		for i, sum := range groups[name] {
			rate, found := sum.falseRate/sum.runs, sum.found/sum.runs
			t.Logf("%s, q %v: %.2f%% false, %.0f%% found", name, limits[i], 100*rate, 100*found)
			// Accepting nothing would also keep the bound.
			if rate > float64(limits[i]) || found < []float64{0.1, 0.5}[i] {
				t.Error("too many are false, or too few found")
			}
		}
	}
}

func TestACellsRateIsTheTrueOneWhenMostAreAbsent(t *testing.T) {
	masses, random := simulatedMasses(), rand.New(rand.NewPCG(3, 3))
	var sum tally
	var estimated float64
	for range 20 {
		s := sample{present: 400, absent: 6000}
		ix, features, targets := s.simulate(random, masses, 40, 0)
		search := transfer.Search{Grid: transfer.Grid{NSD: []float64{1}, PPM: []float64{4}, IMDiff: []float64{1}}, Spans: []float64{1}}
		search.Counts = must(search.Changes(ix, targets, nil))
		estimated += search.Cell(0).FalseRate
		// The grid does not look for shared features, so this stops before Finish.
		sum.add(must(transfer.Find(ix, features, targets, search.At(0), nil, transfer.Off())).Matches, s.present)
	}
	if ratio := estimated / sum.falseRate; ratio < 0.9 || ratio > 1.2 {
		t.Errorf("estimated %.4f, and truly %.4f", estimated/sum.runs, sum.falseRate/sum.runs)
	}
}

func TestTheScaleIsFoundWithAndWithoutAnchors(t *testing.T) {
	masses := simulatedMasses()
	for _, aligned := range []bool{false, true} {
		run := sample{present: 600, absent: 3000, mobility: true, aligned: aligned}
		ix, features, targets := run.simulate(rand.New(rand.NewPCG(4, 4)), masses, 20, 3)
		got := must(transfer.Find(ix, features, targets, transfer.Tolerance{PPM: 10, NSD: 2, IMDiff: 1}, nil, transfer.Off())).Scale
		near := func(got transfer.Spread, centre, width float64) bool {
			return math.Abs(got.Centre-centre) < 0.3*width && math.Abs(got.Width-width) < 0.3*width
		}
		if !near(got.MassPPM, 6, 2) || !near(got.Mobility, 0.6, 0.4) || (got.Anchors == 0) != aligned {
			t.Errorf("aligned %v: %+v", aligned, got)
		}
		if aligned && (!near(got.TimeSD, 0, 1) || math.Abs(targets[0].SDMin-0.1) > 0.02) {
			t.Errorf("%+v, with an sd of %v", got, targets[0].SDMin)
		}
	}
}

func TestUnrelatedListsAreNotAligned(t *testing.T) {
	masses, random := simulatedMasses(), rand.New(rand.NewPCG(5, 5))
	var ident []*transfer.Peptide
	var features []transfer.Feature
	for i := range 3000 {
		ident = append(ident, &transfer.Peptide{MassMH: masses[i], RTMin: random.Float64()})
		features = append(features, transfer.Feature{MassMH: masses[3000+i], RTMin: random.Float64()})
	}
	for _, features := range [][]transfer.Feature{features, nil} {
		if _, err := transfer.AlignedTargets(transfer.NewIndex(features), ident); err == nil {
			t.Errorf("%d unrelated features were accepted", len(features))
		}
	}
}
