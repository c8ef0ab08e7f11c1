package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// Study is the truth of a simulation.
type Study struct {
	Design   Design
	Proteins []Protein
	Ions     []Ion
	Runs     []Run
}

// Protein is a random sequence of tryptic peptides.
type Protein struct {
	Name, Sequence string
	// Amounts has the protein's amount in each group, relative to its usual one. It is 0 where the protein is absent.
	Amounts []float64
}

// Ion is one charge of one peptide.
type Ion struct {
	Peptidoform string
	Charge      int
	// Protein is an index into the study's.
	Protein int
	// MZ is the exact monoisotopic one.
	MZ      float64
	Pattern spectrum.Pattern
	// FAIMS and Mobility are 0 unless the instrument has them.
	FAIMS, Mobility float64

	// gradient is how far through the run the ion elutes, from 0 to 1.
	gradient float64
	// height is the sum of its isotopes at the apex, for the usual amount of the protein.
	height float64
	// spacing is the mean distance of its isotopes in daltons, which depends on its elements.
	spacing float64
	shape   shape
}

// Each stream of random numbers has a purpose, so that a change to one part of a design leaves the others as they were.
const (
	proteinStream = iota
	runStream
	signalStream
	identificationStream
)

func (d Design) random(stream, index int) *rand.Rand {
	return rand.New(rand.NewPCG(d.Seed, uint64(stream)<<32|uint64(index)))
}

// New makes up a study. Its spectra are made only when they are written.
func New(d Design) *Study {
	s := &Study{Design: d}
	random := d.random(proteinStream, 0)
	residues := chem.Chemistry{}.Residues()
	used := map[string]bool{}
	for i := range d.Proteins {
		protein := Protein{Name: fmt.Sprintf("SIM%05d", i+1), Amounts: d.amounts(random)}
		abundance := 14 * detectionLimit * logNormal(random, 1.2)
		for range 3 + int(random.ExpFloat64()*9) {
			sequence := randomPeptide(random)
			if !used[sequence] {
				used[sequence] = true
				protein.Sequence += sequence
				s.addIons(random, sequence, formulaOf(sequence, residues), abundance)
			}
		}
		s.Proteins = append(s.Proteins, protein)
	}
	for i := range d.Groups * d.Replicates {
		s.Runs = append(s.Runs, s.newRun(i))
	}
	return s
}

func logNormal(random *rand.Rand, sigma float64) float64 {
	return math.Exp(sigma * random.NormFloat64())
}

// between returns a number that is equally likely anywhere from low to high.
func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

func (d Design) amounts(random *rand.Rand) []float64 {
	amounts := make([]float64, d.Groups)
	fate := random.Float64()
	for group := range amounts {
		amounts[group] = 1
		if group > 0 && fate < d.ChangedShare {
			amounts[group] = []float64{0.25, 0.5, 2, 4}[random.IntN(4)]
		}
	}
	if d.Groups > 1 && fate > 1-d.AbsentShare {
		amounts[random.IntN(d.Groups)] = 0
	}
	return amounts
}

// randomPeptide ends in K or R, and has no other site for trypsin.
func randomPeptide(random *rand.Rand) string {
	// Each letter stands here about as often as in real proteins.
	const letters = "AAAAAAACCDDDDDEEEEEEEFFFFGGGGGGGHHIIIIILLLLLLLLLLMMNNNNPPPPPQQQQSSSSSSSTTTTTVVVVVVWYYY"
	sequence := make([]byte, min(6+int(random.ExpFloat64()*6)+random.IntN(4), 34))
	for i := range sequence {
		sequence[i] = letters[random.IntN(len(letters))]
	}
	if sequence[0] == 'P' {
		sequence[0] = 'A'
	}
	return string(sequence) + []string{"K", "R"}[random.IntN(2)]
}

// formulaOf gives each cysteine a carbamidomethyl group.
func formulaOf(sequence string, residues *chem.Residues) chem.Formula {
	formula := *residues.Water.Formula
	for _, letter := range []byte(sequence) {
		formula = formula.Plus(*residues.Weights[letter].Formula, 1)
	}
	// The group has the formula of a glycine residue.
	return formula.Plus(*residues.Weights['G'].Formula, int32(strings.Count(sequence, "C")))
}

func peptidoformOf(sequence string) string {
	return strings.ReplaceAll(sequence, "C", "C[Carbamidomethyl]")
}

// addIons adds the charges of a peptide of the protein that is being made.
func (s *Study) addIons(random *rand.Rand, sequence string, formula chem.Formula, abundance float64) {
	mass := formula.Mass(chem.Monoisotopic).Daltons()
	height := abundance * logNormal(random, 1.1)
	ion := Ion{
		Peptidoform: peptidoformOf(sequence), Protein: len(s.Proteins), Pattern: spectrum.PatternOf(formula),
		gradient: between(random, 0.04, 0.94), spacing: between(random, 1.0027, 1.00336),
		shape: newShape(s.Design.WidthS/60*logNormal(random, 0.2), between(random, 0.1, 0.8)),
	}
	usualCharge := 1.15 + mass/1400 + 0.4*float64(strings.Count(sequence, "H")) + 0.25*random.NormFloat64()
	for ion.Charge = 1; ion.Charge <= 6; ion.Charge++ {
		const leastShare = 0.08
		sigmas := (float64(ion.Charge) - usualCharge) / 0.45
		share := math.Exp(-sigmas * sigmas / 2)
		ion.MZ = mass/float64(ion.Charge) + chem.ProtonDa
		ion.height = height * share
		ion.FAIMS, ion.Mobility = s.Design.separate(random, ion.MZ, ion.Charge)
		if share > leastShare && ion.MZ > lowMZ && ion.MZ < highMZ-5 {
			s.Ions = append(s.Ions, ion)
		}
	}
}

// separate returns the FAIMS voltage at which an ion passes and its mobility, where the instrument has those.
func (in Instrument) separate(random *rand.Rand, mz float64, charge int) (faims, mobility float64) {
	choice, scatter := random.Float64(), logNormal(random, 0.05)
	if len(in.FAIMS) > 0 {
		faims = in.FAIMS[int(choice*float64(len(in.FAIMS)))]
	}
	if in.Mobility {
		mobility = (0.45 + mz/1500 + 0.25/float64(charge)) * scatter
	}
	return faims, mobility
}

// shape is a tailing peak of height 1: the hybrid of an exponential and a Gaussian of Lan and Jorgenson (2001). Its times are in minutes.
type shape struct{ sigma, tail float64 }

func newShape(widthMin, tailing float64) shape {
	sigma := widthMin / 2.355
	return shape{sigma, tailing * sigma}
}

// at returns the height at some time after the apex.
func (s shape) at(minutes float64) float64 {
	spread := 2*s.sigma*s.sigma + s.tail*minutes
	if spread <= 0 {
		return 0
	}
	return math.Exp(-minutes * minutes / spread)
}

// above returns the times from the apex between which the peak exceeds some share of its height.
func (s shape) above(share float64) (from, to float64) {
	depth := max(-math.Log(share), 0)
	root := math.Sqrt(depth*depth*s.tail*s.tail + 8*depth*s.sigma*s.sigma)
	return (depth*s.tail - root) / 2, (depth*s.tail + root) / 2
}

// area sums the peak in steps, and returns seconds.
func (s shape) area() (seconds float64) {
	from, to := s.above(1e-4)
	for at := from; at < to; at += s.sigma {
		seconds += s.at(at) * s.sigma * 60
	}
	return seconds
}
