package peptide

import (
	"bytes"
	"fmt"
	"math"
)

// PKaSet names a table of dissociation constants.
type PKaSet string

// The pKa sets: IPC2_peptide (Kozlowski 2021), IPC_peptide (Kozlowski 2016),
// and that of Stryer's Biochemistry, 7th edition.
const (
	IPC2   PKaSet = "ipc2"
	IPC    PKaSet = "ipc"
	Stryer PKaSet = "stryer"
)

const (
	// groups lists the charged groups in the order in which they are summed: five acids, then four bases.
	// "]" is the C-terminus and "[" the N-terminus.
	groups     = "]DECYH[KR"
	sideChains = "DECYHKR"

	// bisections is RPG's number of steps. It leaves a pI within 0.007 of the root.
	bisections = 10
	// countBits packs seven counts into one word, for peptides of up to 511 residues.
	countBits = 9
	memoBits  = 14
)

// groupCharges has the charge of each group when it is ionised.
var groupCharges = [len(groups)]float64{-1, -1, -1, -1, -1, 1, 1, 1, 1}

// sideChainGroups has the place in groups of each of sideChains.
var sideChainGroups = [len(sideChains)]int{1, 2, 3, 4, 5, 7, 8}

// pKaValues has the constants of each set, in the order of groups.
var pKaValues = map[PKaSet][len(groups)]float64{
	IPC2:   {2.977, 3.969, 4.507, 9.454, 9.153, 6.439, 7.947, 8.165, 11.493},
	IPC:    {2.383, 3.887, 4.317, 8.297, 10.071, 6.018, 9.564, 10.517, 12.503},
	Stryer: {3.1, 4.1, 4.1, 8.3, 10.9, 6.0, 8.0, 10.8, 12.5},
}

// Titration gives the isoelectric points of the peptides of one protein at a
// time. A pI depends only on seven counts, and few of their combinations occur,
// so results are remembered.
type Titration struct {
	counts prefixSums
	seq    []byte
	// divisors holds 1 + 10^±(pKa-pH) at each pH that the bisection can visit.
	divisors [2 << bisections][len(groups)]float64
	memo     [1 << memoBits]struct {
		counts uint64
		step   int32 // 0 means unset, since the bisection always ends on an odd step.
	}
}

// pHStep is the finest step of the bisection.
const pHStep = 7.0 / (1 << bisections)

// NewTitration prepares the Henderson-Hasselbalch terms of a pKa set.
func NewTitration(set PKaSet) (*Titration, error) {
	pKa, known := pKaValues[set]
	if !known {
		return nil, fmt.Errorf("unknown pKa set %q", set)
	}
	t := &Titration{}
	for i := range len(sideChains) {
		t.counts.values[sideChains[i]] = 1 << (i * countBits)
	}
	for step := 2; step < len(t.divisors); step += 2 {
		for g := range pKa {
			pH := float64(float64(step) * pHStep) // The conversion keeps the product from being fused with the difference.
			t.divisors[step][g] = 1 + math.Pow(10, groupCharges[g]*(pH-pKa[g]))
		}
	}
	return t, nil
}

// Load makes seq the protein that spans refer to.
func (t *Titration) Load(seq []byte) {
	t.seq = seq
	t.counts.Load(seq)
}

// PI returns the isoelectric point of a span in hundredths of a pH unit.
// Residues other than C, D, E, H, K, R and Y count as uncharged.
func (t *Titration) PI(start, end int32) int {
	var step int32
	if end-start >= 1<<countBits {
		step = t.bisect(countSideChains(t.seq[start:end]))
	} else {
		counts := t.counts.sum(start, end)
		slot := &t.memo[counts*0x9E3779B97F4A7C15>>(64-memoBits)]
		if slot.step == 0 || slot.counts != counts {
			slot.counts = counts
			slot.step = t.bisect(unpackSideChains(counts))
		}
		step = slot.step
	}
	return (int(step)*700 + 1<<(bisections-1)) >> bisections
}

// sideChainCounts has how often a peptide has each of sideChains.
type sideChainCounts [len(sideChains)]int

func countSideChains(peptide []byte) (counts sideChainCounts) {
	for i := range counts {
		counts[i] = bytes.Count(peptide, []byte{sideChains[i]})
	}
	return counts
}

func unpackSideChains(packed uint64) (counts sideChainCounts) {
	for i := range counts {
		counts[i] = int(packed >> (i * countBits) & (1<<countBits - 1))
	}
	return counts
}

// bisect returns the pH at which the net charge changes sign, in units of pHStep.
func (t *Titration) bisect(counts sideChainCounts) int32 {
	charges := groupCharges
	for i, g := range sideChainGroups {
		charges[g] *= float64(counts[i])
	}
	step := int32(1 << bisections)
	for stride := step / 2; stride > 0; stride /= 2 {
		net := 0.0
		for g, divisor := range &t.divisors[step] {
			net += charges[g] / divisor
		}
		// This compiles to a conditional move. A branch would be mispredicted at every second step.
		next := step + stride
		if net < 0 {
			next = step - stride
		}
		step = next
	}
	return step
}
