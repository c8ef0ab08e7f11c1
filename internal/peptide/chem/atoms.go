package chem

// Atoms returns how many atoms of an element or isotope, such as "C" or "13C", a formula has.
func (f Formula) Atoms(symbol string) int {
	i := elementIndex(symbol)
	if i < 0 {
		return 0
	}
	return int(f[i])
}
