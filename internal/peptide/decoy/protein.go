package decoy

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// ReverseProtein returns a protein from its end to its start. Stop signs at its end stay there.
func ReverseProtein(seq []byte) []byte {
	reversed := slices.Clone(seq)
	slices.Reverse(bytes.TrimRight(reversed, string(peptide.Stop)))
	return reversed
}

// PeptideSet holds peptides by 64-bit hashes, and takes I and L for one residue.
type PeptideSet struct {
	seed   maphash.Seed
	hashes map[uint64]struct{}
	folder peptide.Folder
}

// NewPeptideSet returns an empty set.
func NewPeptideSet() *PeptideSet {
	return &PeptideSet{seed: maphash.MakeSeed(), hashes: map[uint64]struct{}{}}
}

func (s *PeptideSet) hash(seq []byte) uint64 { return maphash.Bytes(s.seed, s.folder.Fold(seq, true)) }

// Add adds a peptide, and reports whether it is new.
func (s *PeptideSet) Add(seq []byte) bool {
	before := len(s.hashes)
	s.hashes[s.hash(seq)] = struct{}{}
	return len(s.hashes) > before
}

// Has reports whether the set holds a peptide.
func (s *PeptideSet) Has(seq []byte) bool {
	_, found := s.hashes[s.hash(seq)]
	return found
}

// Len counts the distinct peptides.
func (s *PeptideSet) Len() int { return len(s.hashes) }

// SiteResidues are the residues after which and before which an enzyme cuts, unless a neighbour prevents it.
type SiteResidues struct{ After, Before [256]bool }

// Rearranger reorders the pieces into which an enzyme cuts a protein, so that the sites and the masses stay.
// Each piece keeps its first and last residue, and any pair such as KP, whose one residue keeps the enzyme from the other.
type Rearranger struct {
	sites    SiteResidues
	shuffler Maker
	// shuffled has the result for each piece so far, so that a peptide of several proteins has one partner.
	shuffled map[string]string
	made     *PeptideSet
	// movable and residues are memory for one piece.
	movable  []int
	residues []byte
}

// NewRearranger returns a rearranger whose shuffles the seed makes repeatable.
func NewRearranger(sites SiteResidues, seed uint64) *Rearranger {
	return &Rearranger{sites: sites, shuffler: Maker{Seed: seed}, shuffled: map[string]string{}, made: NewPeptideSet()}
}

// Reverse reverses the movable residues of a piece, in place.
func (r *Rearranger) Reverse(piece []byte) {
	r.takeMovable(piece)
	slices.Reverse(r.residues)
	r.putMovable(piece)
}

// Shuffle shuffles the movable residues of a piece, in place. It tries again while the result is among
// the targets, or is that of another piece. If no attempt helps, the last one stands.
func (r *Rearranger) Shuffle(piece []byte, targets *PeptideSet) {
	original := string(piece)
	if earlier, found := r.shuffled[original]; found {
		copy(piece, earlier)
		return
	}
	r.takeMovable(piece)
	for attempt := range uint64(reshuffles + 1) {
		r.shuffler.shuffle(r.residues, attempt)
		r.putMovable(piece)
		if !targets.Has(piece) && r.made.Add(piece) {
			break
		}
	}
	r.shuffled[original] = string(piece)
}

func (r *Rearranger) takeMovable(piece []byte) {
	r.movable, r.residues = r.movable[:0], r.residues[:0]
	after, before := &r.sites.After, &r.sites.Before
	for i := 1; i < len(piece)-1; i++ {
		isBesideBlockedSite := after[piece[i]] || after[piece[i-1]] || before[piece[i]] || before[piece[i+1]]
		if !isBesideBlockedSite {
			r.movable = append(r.movable, i)
			r.residues = append(r.residues, piece[i])
		}
	}
}

func (r *Rearranger) putMovable(piece []byte) {
	for i, at := range r.movable {
		piece[at] = r.residues[i]
	}
}
