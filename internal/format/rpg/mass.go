package rpg

import "github.com/pepfleet/pepfleet/internal/peptide"

// massTable has RPG's constants, which differ from pepfleet's in the last
// digits. What it does not list (B, X, Z, * and #) weighs nothing.
type massTable struct {
	water    float64
	residues [256]float64
}

func newMassTable(t peptide.MassType) massTable {
	if t == peptide.Average {
		return massTable{18.01528, [256]float64{
			'A': 71.0788, 'C': 103.1388, 'D': 115.0886, 'E': 129.1155, 'F': 147.1766, 'G': 57.0519,
			'H': 137.1411, 'I': 113.1594, 'J': 113.1594, 'K': 128.1741, 'L': 113.1594, 'M': 131.1926,
			'N': 114.1038, 'O': 237.3018, 'P': 97.1167, 'Q': 128.1307, 'R': 156.1875, 'S': 87.0782,
			'T': 101.1051, 'U': 150.0388, 'V': 99.1326, 'W': 186.2132, 'Y': 163.1760,
		}}
	}
	return massTable{18.0105647, [256]float64{
		'A': 71.037113805, 'C': 103.009184505, 'D': 115.026943065, 'E': 129.042593135, 'F': 147.068413945,
		'G': 57.021463735, 'H': 137.058911875, 'I': 113.084064015, 'J': 113.084064015, 'K': 128.09496305,
		'L': 113.084064015, 'M': 131.040484645, 'N': 114.04292747, 'O': 237.147726925, 'P': 97.052763875,
		'Q': 128.05857754, 'R': 156.10111105, 'S': 87.032028435, 'T': 101.047678505, 'U': 150.953633405,
		'V': 99.068413945, 'W': 186.07931298, 'Y': 163.063328575,
	}}
}

// of returns the mass of a peptide. It sums floats from left to right, because RPG's last digit depends on that.
func (t *massTable) of(residues []byte) float64 {
	mass := t.water
	for _, c := range residues {
		mass += t.residues[c]
	}
	return mass
}
