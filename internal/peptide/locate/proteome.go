// Package locate finds peptides in proteins, and says which of their ends an enzyme explains.
package locate

import (
	"bytes"
	"errors"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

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
	}
}

// Sequence returns a protein as it was added.
func (p *Proteome) Sequence(protein int) []byte {
	return p.text[p.offsets[protein] : p.offsets[protein+1]-1]
}

// Matches are the places of one peptide, in no particular order. They are valid until the next call of Find.
// However many there are, they take no memory of their own.
type Matches struct {
	proteome *Proteome
	// peptide has I and L folded, if the proteome has.
	peptide []byte
	places  []int32
}

// Find returns every match. Only capital letters can match.
func (p *Proteome) Find(seq []byte) Matches {
	if len(seq) == 0 || !capitals(seq) {
		return Matches{proteome: p}
	}
	seq = p.folder.Fold(seq, p.ilEqual)
	return Matches{proteome: p, peptide: seq, places: p.index.find(seq, &p.places)}
}

// Len counts the matches.
func (m Matches) Len() int { return len(m.places) }

// NextProtein takes the first matches that lie in one protein. It appends their starts, and returns the other matches,
// among which that protein may come again. There must be a match.
func (m Matches) NextProtein(starts []int32) (protein int, _ []int32, rest Matches) {
	protein = m.proteome.proteinAt(m.places[0])
	begin, end := m.proteome.offsets[protein], m.proteome.offsets[protein+1]
	taken := 0
	for _, place := range m.places {
		if place < begin || place >= end {
			break
		}
		starts = append(starts, place-begin)
		taken++
	}
	m.places = m.places[taken:]
	return protein, starts, m
}

// AppendStarts appends the starts of the matches in one protein, in no particular order.
// It goes through the matches or through the protein, whichever is less work.
func (m Matches) AppendStarts(starts []int32, protein int) []int32 {
	p := m.proteome
	begin, end := p.offsets[protein], p.offsets[protein+1]
	if m.Len() <= int(end-begin) {
		for _, place := range m.places {
			if place >= begin && place < end {
				starts = append(starts, place-begin)
			}
		}
		return starts
	}
	seq := p.index.text[begin:end]
	for start := 0; ; start++ {
		skipped := bytes.Index(seq[start:], m.peptide)
		if skipped < 0 {
			return starts
		}
		start += skipped
		starts = append(starts, int32(start))
	}
}

func (p *Proteome) proteinAt(place int32) int {
	next, _ := slices.BinarySearch(p.offsets, place+1)
	return next - 1
}
