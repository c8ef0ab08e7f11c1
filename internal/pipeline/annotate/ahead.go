package annotate

import (
	"github.com/pepfleet/pepfleet/internal/format/forms"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
)

// lookahead finds the peptides of the coming rows of a piece in batches. It reads each row once more, which costs far less than it saves.
type lookahead struct {
	batch locate.Batch
	// next is the peptide of the batch that belongs to the coming row.
	next    int
	peptide []byte
	// touched is a sum of bytes that were read only to bring them into the processor's cache.
	touched byte
}

// take must be called once for each row of t. It returns the row's matches, unless they are still to be found.
func (l *lookahead) take(t *input, proteome *locate.Proteome, names *directory) (_ locate.Matches, ok bool) {
	if t.ahead == nil {
		return locate.Matches{}, false
	}
	if l.next == l.batch.Len() {
		l.next = 0
		l.batch.Reset()
		for l.batch.Len() < locate.BatchSize && t.ahead.Next() {
			l.peptide, _ = forms.AppendResidues(l.peptide[:0], t.ahead)
			l.batch.Add(l.peptide)
		}
		l.batch.FindIn(proteome)
		l.fetchNames(names)
	}
	if l.batch.Len() == 0 { // The second reader has met an error, as the first is about to.
		return locate.Matches{}, false
	}
	l.next++
	return l.batch.Matches(l.next - 1)
}

// fetchNames reads the names of the batch's proteins in one short loop, so that the processor fetches many from memory at once.
func (l *lookahead) fetchNames(names *directory) {
	var touched byte
	for _, protein := range l.batch.FirstProteins() {
		if protein >= 0 && names.At(protein).ID != "" {
			touched += names.At(protein).ID[0]
		}
	}
	l.touched += touched
}
