package index

import (
	"encoding/binary"
	"math/bits"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// tournament merges runs with a tournament tree. Of equal peptides, that of the earlier run comes first.
type tournament struct {
	keys    pepindex.Range
	ilEqual bool
	compare func(a, b []byte) int

	// heads has the next record of each run, and rests what follows it.
	heads []record
	rests [][]byte
	// tree has the runs as its leaves, and at n the winner of 2n and 2n+1.
	tree []contender
}

// contender is a run in the tree. Its key and the first letters of its sequence decide nearly every match without a look at its record.
type contender struct {
	key    pepindex.Key
	prefix uint64
	run    int
}

// newTournament skips the records outside keys. There must be a run, which may be empty.
func newTournament(runs [][]byte, keys pepindex.Range, settings *pepindex.Settings) (*tournament, error) {
	t := &tournament{
		keys: keys, ilEqual: settings.ILEqual, compare: settings.Compare(),
		heads: make([]record, len(runs)), rests: runs, tree: make([]contender, 2*len(runs)),
	}
	for run := range runs {
		if err := t.advance(run); err != nil {
			return nil, err
		}
	}
	for n := len(runs) - 1; n > 0; n-- {
		t.play(n)
	}
	return t, nil
}

// first returns the least record, which is valid until drop, or nil at the end.
func (t *tournament) first() *record {
	if t.tree[1].key == pepindex.Beyond {
		return nil
	}
	return &t.heads[t.tree[1].run]
}

// drop moves past the least record.
func (t *tournament) drop() error {
	run := t.tree[1].run
	err := t.advance(run)
	for n := (len(t.heads) + run) / 2; n > 0; n /= 2 {
		t.play(n)
	}
	return err
}

// advance reads a run's next record among the keys into its leaf.
func (t *tournament) advance(run int) (err error) {
	head, leaf := &t.heads[run], &t.tree[len(t.heads)+run]
	*leaf = contender{key: pepindex.Beyond, run: run}
	for len(t.rests[run]) > 0 {
		if t.rests[run], err = head.read(t.rests[run]); err != nil || head.Key > t.keys.Last {
			break
		}
		if head.Key >= t.keys.First {
			leaf.key, leaf.prefix = head.Key, t.prefixOf(head.Sequence)
			break
		}
	}
	return err
}

// prefixOf returns the first eight letters of a sequence as a number that sorts as they do.
func (t *tournament) prefixOf(seq []byte) uint64 {
	var prefix [8]byte
	if len(seq) >= len(prefix) && !t.ilEqual {
		return binary.BigEndian.Uint64(seq)
	}
	seq = seq[:min(len(seq), len(prefix))]
	if t.ilEqual {
		peptide.AppendFolded(prefix[:0], seq)
	} else {
		copy(prefix[:], seq)
	}
	return binary.BigEndian.Uint64(prefix[:])
}

// play puts the lesser of the two children of node n into that node.
func (t *tournament) play(n int) {
	a, b := &t.tree[2*n], &t.tree[2*n+1]
	// second is 1 if b is the lesser. It is the borrow of a 128-bit difference, since a branch here would be as good as random.
	_, second := bits.Sub64(b.prefix, a.prefix, 0)
	_, second = bits.Sub64(uint64(b.key), uint64(a.key), second)
	if (uint64(a.key^b.key)|(a.prefix^b.prefix)) == 0 && a.key != pepindex.Beyond {
		if order := t.compare(t.heads[a.run].Sequence, t.heads[b.run].Sequence); order > 0 || order == 0 && a.run > b.run {
			second = 1
		}
	}
	t.tree[n] = t.tree[2*n+int(second)]
}
