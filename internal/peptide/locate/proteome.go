// Package locate finds peptides in proteins, and says which of their ends an enzyme explains.
package locate

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/hugepage"
	"github.com/pepfleet/pepfleet/internal/parallel"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

const (
	// The first fewSearches scan the proteins, since an index takes some thirty times as long to make as one scan.
	fewSearches = 8
	// foldedAtOnce residues are folded by one goroutine.
	foldedAtOnce = 1 << 15
	// landmarkStep is the distance between the places whose proteins are listed.
	landmarkStep = 1024
)

// Builder collects the proteins of a Proteome, which are numbered from 0. The zero value is ready.
type Builder struct {
	text    []byte
	offsets []int32
}

// Expect makes room for the proteins of so many bytes of FASTA. All cores touch the part that is likely to be filled,
// since the system takes longer to provide fresh memory than Add takes to copy residues into it.
func (b *Builder) Expect(fastaBytes int64) {
	const pageBytes = 4 << 10
	b.grow(fastaBytes)
	room := b.text[len(b.text):cap(b.text)]
	parallel.Ranges(len(room)/4*3, 64*pageBytes, func(from, to int) {
		for at := from; at < to; at += pageBytes {
			room[at] = 0
		}
	})
}

// grow makes room for so many more residues, as far as they can be searched.
func (b *Builder) grow(residues int64) {
	needed := int(min(int64(len(b.text))+residues+padding, math.MaxInt32))
	if needed > cap(b.text) {
		b.text = append(hugepage.Make[byte](max(needed, min(cap(b.text), math.MaxInt32/2)*2))[:0], b.text...)
	}
}

// Add takes a sequence in upper case.
func (b *Builder) Add(seq []byte) error {
	if len(b.text)+len(seq)+padding >= math.MaxInt32 {
		return errors.New("the proteins have over 2 billion residues, which is more than can be searched")
	}
	b.grow(int64(len(seq) + len("\n")))
	b.offsets = append(b.offsets, int32(len(b.text)))
	b.text = append(append(b.text, seq...), '\n')
	return nil
}

// Proteome is a set of proteins that can be searched. Find is for one goroutine; see Fork.
type Proteome struct {
	// text has a newline after each protein. searched is the same, but with I and L folded if they are equal.
	text, searched []byte
	// offsets has the start of each protein in text, and then its end.
	offsets []int32
	// landmarks has the protein at every landmarkStep places of the text, and then the last.
	landmarks []int32
	ilEqual   bool
	// scans counts the searches without the index, which is made when it is first needed.
	scans *atomic.Int32
	index func() *index

	folder peptide.Folder
	places []int32
}

// Build ends the adding. With ilEqual, I and L match each other.
func (b *Builder) Build(ilEqual bool) *Proteome {
	b.grow(0)
	b.offsets = append(b.offsets, int32(len(b.text)))
	text, offsets := b.text, b.offsets
	searched := text
	if ilEqual {
		searched = hugepage.Make[byte](len(text) + padding)[:len(text)]
		parallel.Ranges(len(text), foldedAtOnce, func(from, to int) { peptide.AppendFolded(searched[:from], text[from:to]) })
	}
	var landmarks []int32
	for protein, end := range offsets[1:] {
		for len(landmarks)*landmarkStep < int(end) {
			landmarks = append(landmarks, int32(protein))
		}
	}
	return &Proteome{
		text: text, searched: searched, offsets: offsets, landmarks: append(landmarks, int32(len(b.offsets)-1)), ilEqual: ilEqual,
		scans: new(atomic.Int32), index: sync.OnceValue(func() *index { return newIndex(searched) }),
	}
}

// ExpectManySearches makes the index now, which saves the scans of the first few.
func (p *Proteome) ExpectManySearches() {
	p.scans.Store(fewSearches)
	p.index()
}

// Fork returns a Proteome for another goroutine, which shares the proteins and their index.
func (p *Proteome) Fork() *Proteome {
	return &Proteome{
		text: p.text, searched: p.searched, offsets: p.offsets, landmarks: p.landmarks, ilEqual: p.ilEqual, scans: p.scans, index: p.index,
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
	// first is the protein of the first place, plus one, or 0 if that is still to be found.
	first int
}

// Find returns every match. Only capital letters can match.
func (p *Proteome) Find(seq []byte) Matches {
	if len(seq) == 0 || !capitals(seq) {
		return Matches{proteome: p}
	}
	seq = p.folder.Fold(seq, p.ilEqual)
	if p.scans.Load() < fewSearches {
		p.scans.Add(1)
		p.places = appendScanned(p.places[:0], p.searched, seq)
		return Matches{proteome: p, peptide: seq, places: p.places}
	}
	return Matches{proteome: p, peptide: seq, places: p.index().find(seq, &p.places)}
}

// Len counts the matches.
func (m Matches) Len() int { return len(m.places) }

// NextProtein takes the first matches that lie in one protein. It appends their starts, and returns the other matches,
// among which that protein may come again. There must be a match.
func (m Matches) NextProtein(starts []int32) (protein int, _ []int32, rest Matches) {
	protein = m.first - 1
	if protein < 0 {
		protein = m.proteome.proteinAt(m.places[0])
	}
	begin, end := m.proteome.offsets[protein], m.proteome.offsets[protein+1]
	taken := 0
	for _, place := range m.places {
		if place < begin || place >= end {
			break
		}
		starts = append(starts, place-begin)
		taken++
	}
	m.places, m.first = m.places[taken:], 0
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
	return appendScanned(starts, p.searched[begin:end], m.peptide)
}

// appendScanned appends every place of a peptide in a text, overlaps included.
func appendScanned(places []int32, text, peptide []byte) []int32 {
	for place := 0; ; place++ {
		skipped := bytes.Index(text[place:], peptide)
		if skipped < 0 {
			return places
		}
		place += skipped
		places = append(places, int32(place))
	}
}

func (p *Proteome) proteinAt(place int32) int {
	first, last := p.landmarks[place/landmarkStep], p.landmarks[place/landmarkStep+1]
	later, _ := slices.BinarySearch(p.offsets[first+1:last+1], place+1)
	return int(first) + later
}
