// Package decoy makes decoy peptides that equal no target and no other decoy.
//
// A decoy keeps the first and the last residue of its target, and so its
// cleavage site on either side, and has the others in another order. It can
// therefore only collide with an isomer, and a database is done one mass at a time.
package decoy

import (
	"math/rand/v2"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Method says how the residues of a decoy are ordered at the first attempt. Later attempts always shuffle.
type Method string

// The methods.
const (
	None     Method = ""
	Reversed Method = "reverse"
	Shuffled Method = "shuffle"
)

// reshuffles is how often a decoy that collides is shuffled anew before it is dropped.
const reshuffles = 20

// shortestTarget has two inner residues, which it takes to make another order.
const shortestTarget = 4

// Tally counts decoys. Made includes Reshuffled; Made and Dropped add up to the targets.
type Tally struct {
	Made       int64 `json:"made"`
	Reshuffled int64 `json:"reshuffled"`
	Dropped    int64 `json:"dropped"`
}

// Add adds the counts of other.
func (t *Tally) Add(other Tally) {
	t.Made += other.Made
	t.Reshuffled += other.Reshuffled
	t.Dropped += other.Dropped
}

// Maker makes decoys. Each goroutine needs its own.
type Maker struct {
	Method  Method
	Seed    uint64
	ILEqual bool
	Tally   Tally

	taken  map[string]bool
	folder peptide.Folder
	source rand.PCG
}

// For returns a decoy for each target, or nil where there is none. The targets must be distinct, and include
// all isomers of each. If two targets give the same decoy, the first keeps it.
func (m *Maker) For(targets [][]byte) [][]byte {
	m.taken = make(map[string]bool, 2*len(targets))
	for _, target := range targets {
		m.take(target)
	}
	// Every target gets its first attempt before any gets a second, which could take another's reversed sequence.
	decoys := make([][]byte, len(targets))
	for i, target := range targets {
		decoys[i] = m.try(target, 0)
	}
	for i, target := range targets {
		for attempt := uint64(1); decoys[i] == nil && attempt <= reshuffles; attempt++ {
			if decoys[i] = m.try(target, attempt); decoys[i] != nil {
				m.Tally.Reshuffled++
			}
		}
		if decoys[i] == nil {
			m.Tally.Dropped++
		} else {
			m.Tally.Made++
		}
	}
	return decoys
}

func (m *Maker) try(target []byte, attempt uint64) []byte {
	if len(target) < shortestTarget {
		return nil
	}
	decoy := slices.Clone(target)
	inside := decoy[1 : len(decoy)-1]
	if attempt == 0 && m.Method == Reversed {
		slices.Reverse(inside)
	} else {
		m.shuffle(inside, attempt)
	}
	if !m.take(decoy) {
		return nil
	}
	return decoy
}

// shuffle gives an order that depends only on the seed, the residues and the attempt.
func (m *Maker) shuffle(residues []byte, attempt uint64) {
	const fnvPrime = 0x100000001B3
	hash := attempt
	for _, c := range residues {
		hash = (hash*fnvPrime ^ uint64(c)) * fnvPrime
	}
	m.source.Seed(m.Seed, hash)
	for i := len(residues) - 1; i > 0; i-- {
		j := m.source.Uint64() % uint64(i+1)
		residues[i], residues[j] = residues[j], residues[i]
	}
}

// take marks a sequence as taken, and reports whether it was still free.
func (m *Maker) take(seq []byte) bool {
	seq = m.folder.Fold(seq, m.ILEqual)
	if m.taken[string(seq)] {
		return false
	}
	m.taken[string(seq)] = true
	return true
}
