package rows

import "github.com/pepfleet/pepfleet/internal/peptide"

// AppendText appends text as one field, for tables that are not a digest's.
func (f Format) AppendText(dst, text []byte) []byte { return f.appendText(dst, text) }

// AppendMass appends a mass as a digest prints it.
func AppendMass(dst []byte, mass peptide.Mass) []byte {
	var buf [2 * numberRoom]byte
	whole, fraction := fiveDecimals(mass)
	return append(dst, buf[:putFraction(buf[:], putInt(buf[:], 0, whole), fraction, 5)]...)
}
