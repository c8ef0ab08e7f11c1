package chem

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A Formula has a count for each of 52 elements, and to add one for every residue would take ten times as long as the rest of a row.
// Residues have few elements, so their counts are packed into two words, four to each.
const (
	packedBits = 16
	// packedElements leaves the last count for the residues that cannot be packed.
	packedElements = 7
	// With these two limits no count overflows.
	maxPackedAtoms    = 31
	maxPackedResidues = 2000
)

type packedAtoms [2]uint64

func (p *packedAtoms) add(i int, count int32) { p[i/4] += uint64(count) << (i % 4 * packedBits) }

func (p *packedAtoms) count(i int) int32 { return int32(uint16(p[i/4&1] >> (i & 3 * packedBits))) }

// tabledCounts is more atoms of one element than most peptides have.
const tabledCounts = 384

// Composer writes the same formulas as Residues.Formula, for many peptides. It is for one goroutine.
type Composer struct {
	residues *Residues
	// elements has the element of each packed count.
	elements []int
	water    packedAtoms
	letters  [256]packedAtoms
	// changes remembers what each modification that has a formula adds.
	changes map[*Mod][]atoms
	// sum is empty between calls.
	sum Formula
	// texts remembers what appendAtoms has written for each element and count, with 1 more than its length in the highest byte.
	texts [len(elements)][tabledCounts]uint64
}

// atoms is a count of one of the elements.
type atoms struct {
	element int
	count   int32
}

// NewComposer returns a composer for peptides of these residues.
func NewComposer(residues *Residues) *Composer {
	c := &Composer{residues: residues, changes: map[*Mod][]atoms{}}
	c.water = c.pack(&residues.Water)
	for letter, weight := range &residues.Weights {
		c.letters[letter] = c.pack(weight)
	}
	return c
}

// pack gives new elements a place while there is one. The weight may be nil.
func (c *Composer) pack(w *Weight) (packed packedAtoms) {
	if w == nil || w.Formula == nil {
		packed.add(packedElements, 1)
		return packed
	}
	for _, a := range listAtoms(*w.Formula) {
		if !slices.Contains(c.elements, a.element) && len(c.elements) < packedElements {
			c.elements = append(c.elements, a.element)
		}
		i := slices.Index(c.elements, a.element)
		if i < 0 || a.count < 0 || a.count > maxPackedAtoms {
			return c.pack(nil)
		}
		packed.add(i, a.count)
	}
	return packed
}

func listAtoms(f Formula) (list []atoms) {
	for element, count := range f {
		if count != 0 {
			list = append(list, atoms{element, count})
		}
	}
	return list
}

// Append appends the formula of a peptide with its modifications, or nothing if some part has none.
func (c *Composer) Append(dst, seq []byte, mods []Placed) []byte {
	low, high := c.water[0], c.water[1]
	for _, letter := range seq {
		low += c.letters[letter][0]
		high += c.letters[letter][1]
	}
	packed := packedAtoms{low, high}
	if len(seq) > maxPackedResidues || packed.count(packedElements) > 0 {
		return append(dst, c.residues.Formula(seq, mods)...)
	}
	if slices.ContainsFunc(mods, func(p Placed) bool { return p.Formula == nil }) {
		return dst
	}
	// present has a bit for each element that sum may have.
	present := c.addMods(mods)
	for i, element := range c.elements {
		c.sum[element] += packed.count(i)
		present |= 1 << element
	}
	start := len(dst)
	for ; present != 0; present &= present - 1 {
		element := bits.TrailingZeros64(present)
		// This is appendAtoms without a branch on the count, which could not be predicted.
		count := uint32(c.sum[element])
		if count < tabledCounts && c.texts[element][count] != 0 {
			text := c.texts[element][count]
			dst = binary.LittleEndian.AppendUint64(dst, text)[:len(dst)+int(text>>56)-1]
		} else {
			dst = c.appendAndRemember(dst, element, c.sum[element])
		}
		c.sum[element] = 0
	}
	if len(dst) == start {
		return append(dst, noAtoms...)
	}
	return dst
}

func (c *Composer) appendAndRemember(dst []byte, element int, count int32) []byte {
	start := len(dst)
	dst = appendAtoms(dst, element, count)
	var text [8]byte
	if length := copy(text[:], dst[start:]); length < len(text) && uint32(count) < tabledCounts {
		text[7] = byte(length + 1)
		c.texts[element][count] = binary.LittleEndian.Uint64(text[:])
	}
	return dst
}

// addMods adds modifications to sum, and returns a bit for each of their elements.
func (c *Composer) addMods(mods []Placed) (present uint64) {
	var change []atoms
	for i, p := range mods {
		if i == 0 || p.Mod != mods[i-1].Mod {
			change = c.changeBy(p.Mod)
		}
		for _, a := range change {
			c.sum[a.element] += a.count
			present |= 1 << a.element
		}
	}
	return present
}

func (c *Composer) changeBy(m *Mod) []atoms {
	change, seen := c.changes[m]
	if !seen {
		change = listAtoms(c.residues.change(*m.Formula))
		c.changes[m] = change
	}
	return change
}

// This fails to compile if there are more elements than a word has bits.
const _ uint64 = 1 << (len(elements) - 1)
