package locate

import (
	"bytes"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// BatchSize is how many peptides a Batch should have: enough to keep the memory busy, and few enough for what they read to stay cached.
const BatchSize = 128

// Batch finds many peptides at once, several times as fast as Find does one after the other. A search reads four places
// in memory, each of which says where the next is, and waits for each. A batch takes each of those steps for all
// its peptides in one short loop, so that the processor waits for many at a time. The zero value is ready.
type Batch struct {
	proteome *Proteome
	// residues has the peptides end to end, with I and L folded if the proteome has.
	residues []byte
	searches []search
	// candidates has the indexes of places, then those places, and at last the matches among them.
	candidates []int32
	// proteins has for each peptide the protein of its first match, or -1.
	proteins []int
	// touched is a sum of bytes that were read only to bring them into the cache.
	touched byte
}

// search is one peptide of a batch.
type search struct {
	// These are its parts of Batch.residues, of the index's places and of Batch.candidates.
	residues, word, candidates stretch
	// isUsual is false of a peptide that is left to Find.
	isUsual bool
}

// Reset empties the batch.
func (b *Batch) Reset() {
	b.residues, b.searches, b.candidates, b.proteins = b.residues[:0], b.searches[:0], b.candidates[:0], b.proteins[:0]
}

// Len counts the peptides.
func (b *Batch) Len() int { return len(b.searches) }

// Add takes a copy of a peptide.
func (b *Batch) Add(seq []byte) {
	from := len(b.residues)
	b.residues = append(b.residues, seq...)
	b.searches = append(b.searches, search{residues: stretch{int32(from), int32(len(b.residues))}})
}

// Matches returns what Find would for the i-th peptide, until the next Reset. It reports false if the peptide is left to Find,
// as one is that is very short or lies in a repeat.
func (b *Batch) Matches(i int) (_ Matches, ok bool) {
	s := &b.searches[i]
	if !s.isUsual {
		return Matches{}, false
	}
	places := b.candidates[s.candidates.from:s.candidates.to]
	return Matches{proteome: b.proteome, peptide: b.peptideOf(s), places: places, first: b.proteins[i] + 1}, true
}

// FirstProteins returns those of the peptides' first matches, with -1 for none, so that a caller can fetch its own data about them.
func (b *Batch) FirstProteins() []int { return b.proteins }

func (b *Batch) peptideOf(s *search) []byte { return b.residues[s.residues.from:s.residues.to] }

// FindIn searches for the peptides that were added. It leaves a few to Find, which needs no index for them.
func (b *Batch) FindIn(p *Proteome) {
	b.proteome = p
	if b.Len() <= fewSearches || len(p.text) == 0 {
		return
	}
	if p.ilEqual {
		b.residues = peptide.AppendFolded(b.residues[:0], b.residues)
	}
	x := p.index()
	b.findWords(x)
	b.compareTails(x)
	b.compareResidues(x)
}

func (b *Batch) findWords(x *index) {
	for i := range b.searches {
		s := &b.searches[i]
		seq := b.peptideOf(s)
		s.isUsual = len(seq) >= x.k+tailLength && capitals(seq)
		if s.isUsual {
			word, _ := x.wordsBeginning(seq)
			s.word.from = int32(word)
		}
	}
	for i := range b.searches {
		word := &b.searches[i].word
		*word = stretch{x.bounds[word.from], x.bounds[word.from+1]}
	}
}

func (b *Batch) compareTails(x *index) {
	const cacheLine = 64
	var touched byte
	for i := range b.searches {
		// Few words have more tails than these four reads bring in.
		word := b.searches[i].word
		last := max(int(word.to)-1, 0)
		for line := range 4 {
			touched += x.tails[min(int(word.from)+line*cacheLine, last)]
		}
	}
	b.touched += touched
	for i := range b.searches {
		s := &b.searches[i]
		s.isUsual = s.isUsual && s.word.len() <= crowdedPlaces
		s.candidates.from = int32(len(b.candidates))
		if s.isUsual {
			b.candidates = x.appendWithTail(b.candidates, s.word, tailOf(b.peptideOf(s)[x.k:]))
		}
		s.candidates.to = int32(len(b.candidates))
	}
	x.lookUpPlaces(b.candidates)
}

func (b *Batch) compareResidues(x *index) {
	// A match is read from its flank to its usual end. Unless I and L are equal, the two texts are one.
	const usualLength = 24
	var touched byte
	for _, text := range [...][]byte{x.text, b.proteome.text} {
		for _, place := range b.candidates {
			touched += text[max(int(place)-1, 0)] + text[min(int(place)+usualLength, len(text)-1)]
		}
	}
	b.touched += touched
	for i := range b.searches {
		s := &b.searches[i]
		seq, end := b.peptideOf(s), s.candidates.from
		for _, place := range b.candidates[s.candidates.from:s.candidates.to] {
			if bytes.HasPrefix(x.text[place:], seq) {
				b.candidates[end] = place
				end++
			}
		}
		s.candidates.to = end
		protein := -1
		if s.candidates.len() > 0 {
			protein = b.proteome.proteinAt(b.candidates[s.candidates.from])
		}
		b.proteins = append(b.proteins, protein)
	}
}
