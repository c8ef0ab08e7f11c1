// Package pepindex reads and writes a peptide index: a folder of Parquet files
// with a row for each distinct peptide, in order of mass, and a manifest.
package pepindex

import (
	"bytes"
	"math"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

const (
	// Separator joins the proteins of a row, and its spellings.
	Separator = ';'
	// DecoyPrefix begins the name of each protein of a decoy.
	DecoyPrefix = "DECOY_"
)

// Row is a peptide. Rows are ordered by Key, then by sequence as Settings.Compare does.
type Row struct {
	Key Key
	// Sequence is the first of the spellings in the alphabet.
	Sequence []byte
	// Spellings lists them all if there are several, which happens only where I and L count as one residue.
	Spellings []byte
	// Proteins lists Count names, in the order of the input.
	Proteins []byte
	Count    int32
	Decoy    bool
}

// Unique reports whether one protein gives the peptide, or the decoy's target.
func (r *Row) Unique() bool { return peptide.Unique(int(r.Count)) }

// AppendName appends a protein's name as a row lists it, with no Separator inside.
func AppendName(dst, name []byte) []byte {
	if bytes.IndexByte(name, Separator) >= 0 {
		name = bytes.ReplaceAll(name, []byte{Separator}, []byte("%3B"))
	}
	return append(dst, name...)
}

// Key orders peptides by mass, and is the same for isomers. It is the bits of
// the mass in daltons as a float64. Peptides without a mass come after all
// others, by a hash of their composition.
type Key uint64

const (
	massless Key = 1 << 63
	// Beyond is above every peptide's key.
	Beyond Key = math.MaxUint64
)

// KeyOf returns the key of a sequence, from its mass if it has one.
func KeyOf(seq []byte, mass peptide.Mass, hasMass bool) Key {
	if hasMass {
		return keyOfDaltons(mass.Daltons())
	}
	// A sum of the residues' hashes does not depend on their order, and I counts as L, so isomers share the key.
	var sum uint64
	for _, c := range seq {
		if c == 'I' {
			c = 'L'
		}
		x := uint64(c) * 0x9E3779B97F4A7C15
		sum += (x ^ x>>31) * 0xBF58476D1CE4E5B9
	}
	return massless | Key(sum>>2)
}

func keyOfDaltons(mass float64) Key { return Key(math.Float64bits(mass)) }

// Daltons returns the mass, if there is one.
func (k Key) Daltons() (float64, bool) { return math.Float64frombits(uint64(k)), k < massless }

// Range is the keys from First to Last.
type Range struct {
	First Key `json:"first_key,string"`
	Last  Key `json:"last_key,string"`
}

// overall returns the range from the first to the last of some ranges, which are in order. There must be at least one.
func overall(ranges []Range) Range { return Range{ranges[0].First, ranges[len(ranges)-1].Last} }

// Everything is the range of all keys.
func Everything() Range { return Range{0, Beyond} }

// Around returns the masses that differ from a mass by at most ppm of it.
func Around(daltons, ppm float64) Range {
	// The margin keeps rounding from losing a mass that is on the edge.
	const halfNanodalton = 0.5e-9
	tolerance := daltons*ppm/1e6 + halfNanodalton
	return Range{keyOfDaltons(max(0, daltons-tolerance)), keyOfDaltons(daltons + tolerance)}
}
