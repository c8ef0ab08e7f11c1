package peptide

import (
	"bytes"
	"hash/maphash"
)

// Census finds out which peptides are unique: made by the digest of exactly one
// protein, however often. It remembers only the peptides that it is asked about.
type Census struct {
	ilEqual  bool
	masses   *Masses
	digester *Digester
	peptides map[string]*occurrence
	proteins int32
	folded   []byte
}

type occurrence struct{ proteins, lastProtein int32 }

// NewCensus watches for some peptides, whatever the recipe's limits. With ilEqual, I and L are one residue.
func NewCensus(recipe Recipe, ilEqual bool, peptides []string) *Census {
	longest := 1 // nothing longer matters, which keeps an unspecific digest short
	for _, p := range peptides {
		longest = max(longest, len(p))
	}
	recipe.Limits = Limits{MaxLength: longest}
	masses := NewMasses(Monoisotopic)
	c := &Census{ilEqual: ilEqual, masses: masses, digester: NewDigester(recipe, masses), peptides: make(map[string]*occurrence, len(peptides))}
	occurrences := make([]occurrence, len(peptides))
	for i, p := range peptides {
		c.peptides[string(c.fold([]byte(p)))] = &occurrences[i]
	}
	return c
}

// fold returns the spelling by which peptides are compared, valid until the next call.
func (c *Census) fold(seq []byte) []byte {
	if !c.ilEqual {
		return seq
	}
	c.folded = append(c.folded[:0], seq...)
	for i, residue := range c.folded {
		if residue == 'I' {
			c.folded[i] = 'L'
		}
	}
	return c.folded
}

// Add digests one more protein. Sites are those of its own spelling.
func (c *Census) Add(seq []byte) {
	c.proteins++
	c.masses.Survey(seq)
	folded := c.fold(seq)
	_, _ = c.digester.Digest(Protein{Seq: seq}, 0, len(seq), func(spans []Span) error {
		for _, span := range spans {
			if o := c.peptides[string(folded[span.Start:span.End])]; o != nil && o.lastProtein != c.proteins {
				o.proteins, o.lastProtein = o.proteins+1, c.proteins
			}
		}
		return nil
	})
}

// Unique reports whether exactly one protein gave a peptide that was watched for.
func (c *Census) Unique(peptide string) bool {
	o := c.peptides[string(c.fold([]byte(peptide)))]
	return o != nil && o.proteins == 1
}

// Repeat says how a record relates to those before it.
type Repeat uint8

// A record that repeats an earlier one's name and sequence is the same protein.
const (
	NewName Repeat = iota
	SameName
	SameProtein
)

// Roll recognises the repeated records of a database by 64-bit hashes.
type Roll struct {
	seed maphash.Seed
	seen map[[2]uint64]bool
}

// NewRoll returns an empty roll.
func NewRoll() *Roll { return &Roll{maphash.MakeSeed(), map[[2]uint64]bool{}} }

// Enter adds a record.
func (r *Roll) Enter(name, seq []byte) Repeat {
	byName := [2]uint64{maphash.Bytes(r.seed, name)}
	whole := [2]uint64{byName[0], maphash.Bytes(r.seed, bytes.TrimSuffix(seq, []byte{Stop})) | 1}
	repeat := NewName
	if r.seen[whole] {
		repeat = SameProtein
	} else if r.seen[byName] {
		repeat = SameName
	}
	r.seen[byName], r.seen[whole] = true, true
	return repeat
}
