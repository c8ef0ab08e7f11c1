package fasta

// Composition tells nucleotides from proteins by the start of a file. The zero value is ready.
type Composition struct {
	counts [256]int32
	total  int
}

const (
	sampleSize = 100_000
	// leastSample keeps a short peptide such as GATTACA from being taken for DNA.
	leastSample = 12
)

// Add takes a sequence into the sample, and reports whether that is now complete.
func (c *Composition) Add(seq []byte) (complete bool) {
	seq = seq[:min(len(seq), sampleSize-c.total)]
	for _, residue := range seq {
		c.counts[residue]++
	}
	c.total += len(seq)
	return c.total == sampleSize
}

// LooksLikeDNA reports whether 95% of the sample is A, C, G, T, U and N, which make up about 26% of
// proteins. It also requires three kinds of base, since poly-A and poly-G are proteins too.
func (c *Composition) LooksLikeDNA() bool {
	bases, kinds := int(c.counts['N']), 0
	for _, base := range "ACGTU" {
		bases += int(c.counts[base])
		kinds += min(1, int(c.counts[base]))
	}
	return c.total >= leastSample && kinds >= 3 && bases*100 >= c.total*95
}
