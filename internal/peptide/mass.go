// Package peptide digests proteins and computes the properties of peptides.
// Peptides are spans of their protein, 0-based and half-open, and each property
// is a difference of prefix sums, so nothing is allocated for a peptide.
package peptide

import "math"

// Mass is in nanodaltons. Integers make a sum independent of its order.
type Mass uint64

// Dalton is one unified atomic mass unit.
const Dalton Mass = 1e9

// MassOf rounds daltons, which must not be negative, to the nearest Mass.
func MassOf(daltons float64) Mass {
	const heaviest = 1.8e10 // just under the largest Mass
	return Mass(math.Round(min(daltons, heaviest) * float64(Dalton)))
}

// MassType says which isotopes a mass counts.
type MassType string

// The mass types.
const (
	Monoisotopic MassType = "mono"
	Average      MassType = "average"
)

// composition counts atoms.
type composition struct{ c, h, n, o, s, se int64 }

// mass sums in picodaltons and rounds once. Isotope masses are NIST's (Atomic
// Weights and Isotopic Compositions, v4.1); average weights are those of Unimod.
func (f composition) mass(t MassType) Mass {
	atom := composition{
		c: 12_000000000000, h: 1_007825032230, n: 14_003074004430,
		o: 15_994914619570, s: 31_972071174400, se: 79_916521800000,
	}
	if t == Average {
		atom = composition{
			c: 12_010700000000, h: 1_007940000000, n: 14_006700000000,
			o: 15_999400000000, s: 32_065000000000, se: 78_960000000000,
		}
	}
	pico := f.c*atom.c + f.h*atom.h + f.n*atom.n + f.o*atom.o + f.s*atom.s + f.se*atom.se
	return Mass((pico + 500) / 1000)
}

func residueCompositions() map[byte]composition {
	return map[byte]composition{
		'A': {c: 3, h: 5, n: 1, o: 1},
		'C': {c: 3, h: 5, n: 1, o: 1, s: 1},
		'D': {c: 4, h: 5, n: 1, o: 3},
		'E': {c: 5, h: 7, n: 1, o: 3},
		'F': {c: 9, h: 9, n: 1, o: 1},
		'G': {c: 2, h: 3, n: 1, o: 1},
		'H': {c: 6, h: 7, n: 3, o: 1},
		'I': {c: 6, h: 11, n: 1, o: 1},
		'J': {c: 6, h: 11, n: 1, o: 1},
		'K': {c: 6, h: 12, n: 2, o: 1},
		'L': {c: 6, h: 11, n: 1, o: 1},
		'M': {c: 5, h: 9, n: 1, o: 1, s: 1},
		'N': {c: 4, h: 6, n: 2, o: 2},
		'O': {c: 12, h: 19, n: 3, o: 2},
		'P': {c: 5, h: 7, n: 1, o: 1},
		'Q': {c: 5, h: 8, n: 2, o: 2},
		'R': {c: 6, h: 12, n: 4, o: 1},
		'S': {c: 3, h: 5, n: 1, o: 2},
		'T': {c: 4, h: 7, n: 1, o: 2},
		'U': {c: 3, h: 5, n: 1, o: 1, se: 1},
		'V': {c: 5, h: 9, n: 1, o: 1},
		'W': {c: 11, h: 10, n: 2, o: 1},
		'Y': {c: 9, h: 9, n: 1, o: 2},
	}
}

// Masses weighs the peptides of one protein at a time.
type Masses struct {
	profile
	water Mass
}

// NewMasses returns a scale on which B, X and Z have no mass.
func NewMasses(t MassType) *Masses {
	residues := map[byte]uint64{}
	for residue, f := range residueCompositions() {
		residues[residue] = uint64(f.mass(t))
	}
	return &Masses{newProfile(residues), composition{h: 2, o: 1}.mass(t)}
}

// Of returns the neutral mass of a span of the loaded protein, if it has one.
func (m *Masses) Of(start, end int32) (Mass, bool) {
	return Mass(m.sum(start, end)) + m.water, m.known(start, end)
}
