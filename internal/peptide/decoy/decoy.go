// Package decoy makes decoy peptides that equal no target and no other decoy.
//
// A decoy keeps the first and the last residue of its target, and so its
// cleavage site on either side, and has the others in another order. It can
// therefore only collide with an isomer, and a database is done one mass at a time.
package decoy

import (
	"bytes"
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

// shortestTarget is the least length that has another order, which takes two inner residues.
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

	// taken is nil while the targets are so few that a search of takenList is quicker.
	taken     map[string]bool
	takenList []listed
	// The decoys and their lists are carved from these.
	residues []byte
	lists    [][]byte
	folder   peptide.Folder
	source   rand.PCG
}

// For returns a decoy for each target, or nil where there is none. The targets must be distinct, and include
// all isomers of each. If two targets give the same decoy, the first keeps it.
func (m *Maker) For(targets [][]byte) [][]byte {
	const fewTargets = 64
	m.taken, m.takenList = nil, m.takenList[:0]
	if len(targets) > fewTargets {
		m.taken = make(map[string]bool, 2*len(targets))
	}
	for _, target := range targets {
		if m.taken == nil {
			m.takenList = append(m.takenList, listedOf(target))
		} else {
			m.take(target)
		}
	}
	// Every target gets its first attempt before any gets a second, which could take another's reversed sequence.
	decoys := carve(&m.lists, len(targets))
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
	decoy := carve(&m.residues, len(target))
	copy(decoy, target)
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
	if m.taken == nil {
		return m.takeInList(seq)
	}
	seq = m.folder.Fold(seq, m.ILEqual)
	if m.taken[string(seq)] {
		return false
	}
	m.taken[string(seq)] = true
	return true
}

// listed is a taken sequence, with a number that tells it from nearly all others in one comparison.
type listed struct {
	opening uint64
	seq     []byte
}

func listedOf(seq []byte) listed {
	l := listed{seq: seq}
	for _, residue := range seq[:min(len(seq), 8)] {
		if residue == 'I' {
			residue = 'L'
		}
		l.opening = l.opening<<8 | uint64(residue)
	}
	return l
}

func (m *Maker) takeInList(seq []byte) bool {
	next := listedOf(seq)
	for i := range m.takenList {
		other := &m.takenList[i]
		if other.opening == next.opening && (bytes.Equal(seq, other.seq) || m.ILEqual && peptide.CompareFolded(seq, other.seq) == 0) {
			return false
		}
	}
	m.takenList = append(m.takenList, next)
	return true
}

// carve returns room for n items from a block, which it replaces when it is used up. That spares an allocation for each.
func carve[T any](block *[]T, n int) []T {
	const blockItems = 4096
	if len(*block) < n {
		*block = make([]T, max(n, blockItems))
	}
	room := (*block)[:n:n]
	*block = (*block)[n:]
	return room
}
