package compare

import (
	"context"
	"maps"
	"sync"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
)

// digestKey is what decides the peptides of a counting task's digest, and their shares.
type digestKey struct {
	point, enzyme, shares int
	widest                comparison.Setting
}

// sharedDigest is a digest of the whole proteome that the counting tasks of one enzyme make together, if they meet on a worker.
type sharedDigest struct {
	blocks []digestBlock
	// users is guarded by the mutex of sharedDigests.
	users int
}

// digestBlock is the part of a sharedDigest that one task makes at a time.
type digestBlock struct {
	proteins comparison.Range

	mu     sync.Mutex
	isDone bool
	packed comparison.Packed
}

func newSharedDigest(parts []comparison.Range) *sharedDigest {
	d := &sharedDigest{blocks: make([]digestBlock, len(parts))}
	for i, part := range parts {
		d.blocks[i].proteins = part
	}
	return d
}

// complete returns once every block is done. It first makes those that no other task is making, and then waits for the rest.
// A block whose task has failed or been cancelled is made again by the next.
func (d *sharedDigest) complete(pack func(comparison.Range) (comparison.Packed, error)) error {
	finish := func(b *digestBlock) (err error) {
		defer b.mu.Unlock()
		if !b.isDone {
			b.packed, err = pack(b.proteins)
			b.isDone = err == nil
		}
		return err
	}
	for _, waits := range []bool{false, true} {
		for i := range d.blocks {
			b := &d.blocks[i]
			if waits {
				b.mu.Lock()
			} else if !b.mu.TryLock() {
				continue
			}
			if err := finish(b); err != nil {
				return err
			}
		}
	}
	return nil
}

// sharedDigests has the digests that a worker's tasks are using. It also keeps the latest, since tasks come enzyme by enzyme.
type sharedDigests struct {
	// mostShares bounds those of all digests together, which keeps memory from growing with the cores. A larger one is held alone.
	mostShares int

	mu     sync.Mutex
	held   map[digestKey]*sharedDigest
	latest digestKey
	// released is closed and replaced whenever a task has ended its use.
	released chan struct{}
}

func newSharedDigests(mostShares int) *sharedDigests {
	return &sharedDigests{mostShares: mostShares, held: map[digestKey]*sharedDigest{}, released: make(chan struct{})}
}

// borrow returns the digest of a key. If there is none, it waits for room, and makes an empty one with a block for each of the parts.
func (s *sharedDigests) borrow(ctx context.Context, key digestKey, parts []comparison.Range) (_ *sharedDigest, release func(), err error) {
	for {
		d, released := s.tryToBorrow(key, parts)
		if d != nil {
			return d, func() { s.release(d) }, nil
		}
		select {
		case <-released:
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		}
	}
}

func (s *sharedDigests) tryToBorrow(key digestKey, parts []comparison.Range) (_ *sharedDigest, released <-chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held[key] == nil {
		s.latest = key
		s.dropIdle()
		shares := key.shares
		for other := range s.held {
			shares += other.shares
		}
		if len(s.held) > 0 && shares > s.mostShares {
			return nil, s.released
		}
		s.held[key] = newSharedDigest(parts)
	}
	s.held[key].users++
	return s.held[key], nil
}

func (s *sharedDigests) release(d *sharedDigest) {
	s.mu.Lock()
	defer s.mu.Unlock()
	d.users--
	s.dropIdle()
	close(s.released)
	s.released = make(chan struct{})
}

func (s *sharedDigests) dropIdle() {
	maps.DeleteFunc(s.held, func(key digestKey, d *sharedDigest) bool { return d.users == 0 && key != s.latest })
}
