// Package locate finds peptides in proteins, and says which of their ends an enzyme explains.
package locate

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// manyPlaces is the number of matches from which the result of a search is cached.
const manyPlaces = 16

// Builder collects the proteins of a Proteome, which are numbered from 0. The zero value is ready.
type Builder struct {
	text    []byte
	offsets []int32
}

// Add takes a sequence in upper case.
func (b *Builder) Add(seq []byte) error {
	if len(b.text)+len(seq) >= math.MaxInt32 {
		return errors.New("the proteins have over 2 billion residues, which is more than can be searched")
	}
	b.offsets = append(b.offsets, int32(len(b.text)))
	b.text = append(append(b.text, seq...), '\n')
	return nil
}

// Proteome is a set of proteins that can be searched. It is for one goroutine.
type Proteome struct {
	text []byte
	// offsets has the start of each protein in text, and then its end.
	offsets []int32
	ilEqual bool
	index   index

	// common has the places of the peptides with manyPlaces or more.
	common map[string][]int32
	folder peptide.Folder
	places []int32
}

// Build indexes the proteins. With ilEqual, I and L match each other.
func (b *Builder) Build(ilEqual bool) *Proteome {
	return &Proteome{
		text:    b.text,
		offsets: append(b.offsets, int32(len(b.text))),
		ilEqual: ilEqual,
		index:   newIndex(new(peptide.Folder).Fold(b.text, ilEqual)),
		common:  map[string][]int32{},
	}
}

// Sequence returns a protein as it was added.
func (p *Proteome) Sequence(protein int) []byte {
	return p.text[p.offsets[protein] : p.offsets[protein+1]-1]
}

// Match is a place of a peptide. Start counts from 0.
type Match struct{ Protein, Start int }

// Matches are places of one peptide, ordered by protein and start.
type Matches struct {
	offsets, places []int32
}

// Find returns every match, valid until the next call. Only capital letters can match.
func (p *Proteome) Find(seq []byte) Matches {
	if len(seq) == 0 || !capitals(seq) {
		return Matches{}
	}
	seq = p.folder.Fold(seq, p.ilEqual)
	if places, known := p.common[string(seq)]; known {
		return Matches{p.offsets, places}
	}
	p.places = p.index.appendPlaces(p.places[:0], seq)
	if len(p.places) >= manyPlaces {
		p.common[string(seq)] = slices.Clone(p.places)
	}
	return Matches{p.offsets, p.places}
}

// Len counts the matches.
func (m Matches) Len() int { return len(m.places) }

// At returns match i.
func (m Matches) At(i int) Match {
	next, _ := slices.BinarySearch(m.offsets, m.places[i]+1)
	return Match{next - 1, int(m.places[i] - m.offsets[next-1])}
}

// All yields the matches in order.
func (m Matches) All() iter.Seq[Match] {
	return func(yield func(Match) bool) {
		for i := range m.Len() {
			if !yield(m.At(i)) {
				return
			}
		}
	}
}

// In keeps the matches in one protein.
func (m Matches) In(protein int) Matches {
	if m.Len() == 0 {
		return m
	}
	from, _ := slices.BinarySearch(m.places, m.offsets[protein])
	to, _ := slices.BinarySearch(m.places, m.offsets[protein+1])
	return Matches{m.offsets, m.places[from:to]}
}

// Unique reports whether there are matches, and all are in one protein.
func (m Matches) Unique() bool {
	return m.Len() == 1 || m.Len() > 1 && m.At(0).Protein == m.At(m.Len()-1).Protein
}
