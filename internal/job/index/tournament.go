package index

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// tournament merges runs with a tree of losers. Of equal peptides, that of the earlier run comes first.
type tournament struct {
	keys    pepindex.Range
	ilEqual bool
	compare func(a, b []byte) int

	// heads has the next record of each run, and rests what follows it.
	heads []record
	rests [][]byte
	// losers has at n the loser of the match between the winners of nodes 2n and 2n+1. Run i is node len(heads)+i.
	losers []contender
	// least is the head of the winner, or nil at the end.
	least  *record
	winner int
}

// contender is a run in the tree. Its key and the first letters of its sequence decide nearly every match without a look at its record.
type contender struct {
	key, prefix, run uint64
}

// ended is the key of a run that has no more records.
const ended = uint64(pepindex.Beyond)

// newTournament skips the records outside keys. There must be a run, which may be empty.
func newTournament(runs [][]byte, keys pepindex.Range, settings *pepindex.Settings) (t *tournament, err error) {
	t = &tournament{
		keys: keys, ilEqual: settings.ILEqual, compare: settings.Compare(),
		heads: make([]record, len(runs)), rests: runs, losers: make([]contender, len(runs)),
	}
	winners := make([]contender, 2*len(runs))
	for run := range runs {
		if winners[len(runs)+run], err = t.advance(run); err != nil {
			return nil, err
		}
	}
	for n := len(runs) - 1; n > 0; n-- {
		winners[n], t.losers[n] = winners[2*n], winners[2*n+1]
		if t.beats(t.losers[n], winners[n]) {
			winners[n], t.losers[n] = t.losers[n], winners[n]
		}
	}
	t.setWinner(winners[1])
	return t, nil
}

// first returns the least record, which is valid until drop, or nil at the end.
func (t *tournament) first() *record { return t.least }

func (t *tournament) setWinner(c contender) {
	t.winner, t.least = int(c.run), &t.heads[c.run]
	if c.key == ended {
		t.least = nil
	}
}

// drop moves past the least record. The next record of its run then plays each loser on its way to the root.
// Who wins is as good as random, so the two change places by a mask and not by a branch.
func (t *tournament) drop() error {
	c, err := t.advance(t.winner)
	for n := (len(t.heads) + t.winner) / 2; n > 0; n /= 2 {
		other := &t.losers[n]
		// otherWins is the borrow of a 128-bit difference.
		_, otherWins := bits.Sub64(other.prefix, c.prefix, 0)
		_, otherWins = bits.Sub64(other.key, c.key, otherWins)
		change := c.xor(*other)
		if change.key|change.prefix == 0 && t.beats(*other, c) {
			otherWins = 1
		}
		mask := -otherWins
		change = contender{change.key & mask, change.prefix & mask, change.run & mask}
		c, *other = c.xor(change), other.xor(change)
	}
	t.setWinner(c)
	return err
}

func (c contender) xor(other contender) contender {
	return contender{c.key ^ other.key, c.prefix ^ other.prefix, c.run ^ other.run}
}

// beats reports whether the record of a comes before that of b.
func (t *tournament) beats(a, b contender) bool {
	if a.key != b.key || a.key == ended {
		return a.key < b.key
	}
	order := t.compare(t.heads[a.run].Sequence, t.heads[b.run].Sequence)
	return order < 0 || order == 0 && a.run < b.run
}

// advance reads a run's next record among the keys.
func (t *tournament) advance(run int) (c contender, err error) {
	head := &t.heads[run]
	for len(t.rests[run]) > 0 {
		if t.rests[run], err = head.read(t.rests[run]); err != nil || head.Key > t.keys.Last {
			break
		}
		if head.Key >= t.keys.First {
			return contender{uint64(head.Key), t.prefixOf(head.Sequence), uint64(run)}, nil
		}
	}
	return contender{key: ended, run: uint64(run)}, err
}

// prefixOf returns the first eight letters of a sequence as a number that sorts as they do.
// It reads eight bytes if it can, and masks those beyond the end, since a branch on the length would often be mispredicted.
func (t *tournament) prefixOf(seq []byte) uint64 {
	const letters = 8
	if cap(seq) >= letters && !t.ilEqual {
		beyond := uint64(math.MaxUint64) >> (8 * uint(len(seq)))
		return binary.BigEndian.Uint64(seq[:letters]) &^ beyond
	}
	var prefix [letters]byte
	seq = seq[:min(len(seq), letters)]
	if t.ilEqual {
		peptide.AppendFolded(prefix[:0], seq)
	} else {
		copy(prefix[:], seq)
	}
	return binary.BigEndian.Uint64(prefix[:])
}
