package saturation

import "github.com/pepfleet/pepfleet/internal/peptide/chem"

// abundances are those with which synapter computes, by added neutrons. Those of nitrogen and sulphur are older
// than the ones that pepfleet has for spectra, and the published corrections rest on them.
var abundances = []struct {
	symbol string
	shares []float64
}{
	{"C", []float64{0.9893, 0.0107}},
	{"H", []float64{0.999885, 0.000115}},
	{"N", []float64{0.99632, 0.00368}},
	{"O", []float64{0.99757, 0.00038, 0.00205}},
	{"S", []float64{0.9493, 0.0076, 0.0429, 0, 0.0002}},
}

// isotopeShares returns the share of each isotope of a formula, as far as the ions need. It adds one atom at a time.
func isotopeShares(formula chem.Formula, ions []Ion) []float64 {
	count := 1
	for _, ion := range ions {
		count = max(count, ion.Isotope+1)
	}
	shares := make([]float64, count)
	shares[0] = 1
	for _, element := range abundances {
		for range formula.Atoms(element.symbol) {
			// The heaviest goes first, since it is made of the lighter ones as they were.
			for isotope := count - 1; isotope >= 0; isotope-- {
				var share float64
				for added, abundance := range element.shares[:min(len(element.shares), isotope+1)] {
					share += abundance * shares[isotope-added]
				}
				shares[isotope] = share
			}
		}
	}
	return shares
}
