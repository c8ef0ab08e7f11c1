package spectrum

import (
	"math"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

const (
	// IsotopeSpacing lies between that of carbon-13, which high resolution shows, and a peptide's mean over all elements.
	IsotopeSpacing = 1.0031
	// spacingError is how far a real spacing may be from that, in daltons.
	spacingError = 0.0005
	maxIsotopes  = 16
)

// Pattern is the share of an ion's signal in each isotope, from the monoisotopic one upward.
type Pattern []float64

// element has the natural abundances of an element's isotopes, a dalton apart (IUPAC, 2013).
// perResidue is its count in averagine, the mean amino acid of Senko et al. (1995).
type element struct {
	symbol     string
	abundances []float64
	perResidue float64
}

const averagineMass = 111.0543

var elements = []element{
	{"C", []float64{0.9893, 0.0107}, 4.9384},
	{"H", []float64{0.999885, 0.000115}, 7.7583},
	{"N", []float64{0.99636, 0.00364}, 1.3577},
	{"O", []float64{0.99757, 0.00038, 0.00205}, 1.4773},
	{"S", []float64{0.9499, 0.0075, 0.0425, 0, 0.0001}, 0.0417},
	{"Cl", []float64{0.7576, 0, 0.2424}, 0},
	{"Br", []float64{0.5069, 0, 0.4931}, 0},
	{"K", []float64{0.932581, 0.000117, 0.067302}, 0},
}

// PatternOf returns the isotope pattern of a formula. Labelled atoms and metals count as having one isotope.
func PatternOf(formula chem.Formula) Pattern {
	return patternOf(func(e element) float64 { return float64(max(formula.Atoms(e.symbol), 0)) })
}

// patternOf multiplies out the elements' polynomials. It adds their logarithms as power series and
// takes the exponential of the sum, which costs the same for any number of atoms and allows fractions of one.
func patternOf(atoms func(element) float64) Pattern {
	var total [maxIsotopes]float64
	for i, logarithm := range elementLogarithms() {
		count := atoms(elements[i])
		for k := range total {
			total[k] += count * logarithm[k]
		}
	}
	pattern := make(Pattern, maxIsotopes)
	pattern[0] = math.Exp(total[0])
	for n := 1; n < maxIsotopes; n++ {
		for k := 1; k <= n; k++ {
			pattern[n] += float64(k) * total[k] * pattern[n-k] / float64(n)
		}
	}
	const leastShare = 0.002
	least := leastShare * slices.Max(pattern)
	for len(pattern) > 2 && pattern[len(pattern)-1] < least {
		pattern = pattern[:len(pattern)-1]
	}
	return slices.Clone(pattern)
}

// elementLogarithms has, for each element, the power series of the logarithm of its polynomial of abundances.
var elementLogarithms = sync.OnceValue(func() [][maxIsotopes]float64 {
	all := make([][maxIsotopes]float64, len(elements))
	for i, e := range elements {
		var abundance [maxIsotopes]float64
		copy(abundance[:], e.abundances)
		logarithm := &all[i]
		logarithm[0] = math.Log(abundance[0])
		for n := 1; n < maxIsotopes; n++ {
			term := abundance[n]
			for k := 1; k < n; k++ {
				term -= float64(k) * logarithm[k] * abundance[n-k] / float64(n)
			}
			logarithm[n] = term / abundance[0]
		}
	}
	return all
})

const (
	averagineStep    = 20
	averagineMaxMass = 14_000
)

// typicalPattern is a pattern with the index of its strongest isotope.
type typicalPattern struct {
	pattern Pattern
	top     int
}

var averaginePatterns = sync.OnceValue(func() []typicalPattern {
	all := make([]typicalPattern, averagineMaxMass/averagineStep)
	for i := range all {
		residues := (float64(i) + 0.5) * averagineStep / averagineMass
		pattern := patternOf(func(e element) float64 { return residues * e.perResidue })
		all[i] = typicalPattern{pattern, indexOfMax(pattern)}
	}
	return all
})

// Averagine returns the pattern of a typical peptide of some mass. The caller must not change it.
func Averagine(mass float64) Pattern {
	pattern, _ := typical(mass)
	return pattern
}

func typical(mass float64) (pattern Pattern, top int) {
	all := averaginePatterns()
	found := all[clamp(int(mass/averagineStep), 0, len(all)-1)]
	return found.pattern, found.top
}
