package records

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// marginDivisor says which records are about to be dropped: those within a tenth of any limit of the bucket.
const marginDivisor = 10

// RenewWaiting keeps the detached jobs that wait for a worker from being dropped with the history.
// A full bucket drops the records that were written longest ago, and nobody writes that of a waiting job.
// So whoever adds a record calls this, which writes such records again, unchanged, when they are nearly the oldest.
// It takes at most a Heartbeat. What it cannot do in that time, or may not do, is left to the next caller and to the workers.
func (s *Store) RenewWaiting(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, Heartbeat)
	defer cancel()
	if info, err := s.info(ctx); err == nil {
		_ = s.renewWithin(ctx, marginOf(info))
	}
}

// KeepRenewing is RenewWaiting whenever the bucket has gained or lost a job, until ctx ends. It is for a worker.
func (s *Store) KeepRenewing(ctx context.Context) {
	// state is what must change for another renewal to be of use. The hour is part of it because records also age.
	type state struct {
		first, keys uint64
		hour        int
	}
	var renewed state
	for fleet.Sleep(ctx, renewInterval) {
		info, err := s.info(ctx)
		if err != nil {
			continue
		}
		now := state{first: info.State.FirstSeq, keys: info.State.Msgs, hour: time.Now().Hour()}
		if now != renewed && s.renewWithin(ctx, marginOf(info)) == nil {
			renewed = now
		}
	}
}

// Capacity returns how many keys and bytes the bucket holds, or will hold once it is made.
// For a limit that an operator has left out, it returns the usual one.
func (s *Store) Capacity(ctx context.Context) (keys, bytes int64) {
	info, err := s.info(ctx)
	if err != nil {
		return maxKeys, maxBytes
	}
	return cmp.Or(max(info.Config.MaxMsgs, 0), maxKeys), cmp.Or(max(info.Config.MaxBytes, 0), maxBytes)
}

func (s *Store) info(ctx context.Context) (info *jetstream.StreamInfo, err error) {
	err = s.request(ctx, requestTimeout, func(ctx context.Context) error {
		stream, err := s.js.Stream(ctx, streamName)
		if err == nil {
			info = stream.CachedInfo()
		}
		return err
	})
	return info, err
}

// margin is the oldest part of a bucket, which is about to be dropped.
type margin struct {
	keys, bytes int64
	// before is the time from which on records are not about to expire. It is zero if none is.
	before time.Time
}

func marginOf(info *jetstream.StreamInfo) (m margin) {
	limits, state := info.Config, info.State
	if limits.MaxMsgs > 0 {
		m.keys = int64(state.Msgs) + limits.MaxMsgs/marginDivisor - limits.MaxMsgs
	}
	if limits.MaxBytes > 0 {
		m.bytes = int64(state.Bytes) + max(limits.MaxBytes/marginDivisor, maxRecordBytes) - limits.MaxBytes
	}
	before := info.TimeStamp.Add(limits.MaxAge/marginDivisor - limits.MaxAge)
	if limits.MaxAge > 0 && state.Msgs > 0 && state.FirstTime.Before(before) {
		m.before = before
	}
	return m
}

func (m margin) isEmpty() bool { return m.keys <= 0 && m.bytes <= 0 && m.before.IsZero() }

// without returns what is left of the margin behind its oldest entry.
func (m margin) without(oldest jetstream.KeyValueEntry) margin {
	m.keys--
	m.bytes -= int64(len(oldest.Value()))
	if oldest.Created().After(m.before) {
		m.before = time.Time{}
	}
	return m
}

func (s *Store) renewWithin(ctx context.Context, oldest margin) error {
	if oldest.isEmpty() {
		return nil
	}
	var waiting []jetstream.KeyValueEntry
	err := s.request(ctx, requestTimeout, func(ctx context.Context) error {
		feed, err := s.openFeed(ctx)
		if err != nil {
			return err
		}
		defer feed.close()
		waiting, err = feed.readWaiting(ctx, oldest)
		return err
	})
	if err != nil {
		return err
	}
	isDenied := map[string]bool{}
	for _, entry := range waiting {
		owner, _ := parseKey(entry.Key())
		if isDenied[owner] {
			continue
		}
		err := s.renew(ctx, entry)
		if errors.Is(err, ErrUnavailable) || ctx.Err() != nil {
			return err
		}
		isDenied[owner] = errors.Is(err, fleet.ErrDenied)
	}
	return nil
}

// readWaiting returns the records of the unfinished detached jobs within a margin.
func (f *feed) readWaiting(ctx context.Context, oldest margin) (waiting []jetstream.KeyValueEntry, err error) {
	for !oldest.isEmpty() {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case entry := <-f.watcher.Updates():
			if entry == nil {
				return waiting, nil
			}
			oldest = oldest.without(entry)
			if !strings.HasPrefix(entry.Key(), jobPrefix) {
				continue
			}
			job, err := decode(entry.Key(), entry.Value())
			if err == nil && job.Detached && !job.State.HasEnded() {
				waiting = append(waiting, entry)
			}
		}
	}
	return waiting, nil
}

// renew writes the stored bytes, so that it keeps the fields which only a newer release knows.
func (s *Store) renew(ctx context.Context, entry jetstream.KeyValueEntry) error {
	// A cancelled job is left alone. Its record would otherwise outlast the request to cancel it, and the job would run.
	job, err := s.get(ctx, entry.Key())
	if err != nil || job.Cancel != nil {
		return err
	}
	_, err = s.update(ctx, entry.Key(), entry.Value(), entry.Revision())
	return err
}
