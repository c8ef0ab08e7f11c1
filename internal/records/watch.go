package records

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// List returns all jobs, the oldest first.
func (s *Store) List(ctx context.Context) (jobs []Job, err error) {
	err = s.request(ctx, listTimeout, func(ctx context.Context) error {
		feed, err := s.openFeed(ctx)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		defer feed.close()
		jobs, err = feed.readAll(ctx)
		return err
	})
	return jobs, err
}

// Watch passes every job to seen, the oldest first, and then each job again whenever it is written or asked to cancel.
// It begins anew after the broker was restarted or wiped, and does not tell of records that are gone.
// It returns when ctx ends, when the connection is closed, or when the broker denies a permission.
func (s *Store) Watch(ctx context.Context, seen func(Job)) error {
	for {
		err := s.watchOnce(ctx, seen)
		if !errors.Is(err, ErrUnavailable) {
			return err
		}
		if !fleet.Sleep(ctx, Heartbeat/2) {
			return context.Cause(ctx)
		}
	}
}

// watchOnce follows the bucket until the feed can no longer be trusted to be complete.
func (s *Store) watchOnce(ctx context.Context, seen func(Job)) error {
	reconnects := s.conn.Stats().Reconnects
	var changes *feed
	var jobs []Job
	err := s.request(ctx, listTimeout, func(ctx context.Context) (err error) {
		if changes, err = s.openFeed(ctx); err != nil {
			return err
		}
		jobs, err = changes.readAll(ctx)
		return err
	})
	if changes != nil {
		defer changes.close()
	}
	if err != nil {
		return err
	}
	for _, job := range jobs {
		seen(job)
	}
	checks := time.Tick(2 * Heartbeat)
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case entry, open := <-changes.watcher.Updates():
			if !open {
				return ErrUnavailable
			}
			if job, ok := changes.take(entry); ok {
				seen(job)
			}
		case <-checks:
			if err := s.request(ctx, requestTimeout, changes.check); err != nil {
				return err
			}
			if s.conn.Stats().Reconnects != reconnects {
				return ErrUnavailable
			}
		}
	}
}

// feed delivers the bucket's entries, and joins each job with the request to cancel it.
type feed struct {
	js      jetstream.JetStream
	watcher jetstream.KeyWatcher
	stop    context.CancelFunc
	// created tells the bucket from one that replaces it. opened is the broker's time when the feed began.
	created, opened time.Time
	// received is the last revision that has come, and due the last that the bucket had at the previous check.
	received, due uint64
	// unfinished has the jobs that have not ended, by the key that cancels them. cancels has the requests by the same key.
	unfinished map[string]Job
	cancels    map[string]*CancelRequest
}

// openFeed uses ctx only while it opens the feed. Close the feed.
func (s *Store) openFeed(ctx context.Context) (*feed, error) {
	opening, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream, err := s.js.Stream(opening, streamName)
	if err != nil {
		return nil, err
	}
	bucket, err := s.js.KeyValue(opening, bucketName)
	if err != nil {
		return nil, err
	}
	// The library ends a watcher together with the context that started it.
	watching, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(opening, stop)()
	watcher, err := bucket.WatchAll(watching)
	if err != nil {
		stop()
		return nil, err
	}
	info := stream.CachedInfo()
	return &feed{
		js: s.js, watcher: watcher, stop: stop, created: info.Created, opened: info.TimeStamp,
		unfinished: map[string]Job{}, cancels: map[string]*CancelRequest{},
	}, nil
}

// close does not wait for the broker. It empties the watcher's channel, on which the library would otherwise block for ever.
func (f *feed) close() {
	f.stop()
	go func() {
		for range f.watcher.Updates() { // The entries are of no more use.
		}
	}()
}

// readAll reads until the broker has no more entries to send. The library's own mark of the end is not enough:
// it counts entries, so it comes early if one job is written again while another's new record has yet to come.
func (f *feed) readAll(ctx context.Context) ([]Job, error) {
	latest := map[string]Job{}
	for done := false; !done; {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case entry, open := <-f.watcher.Updates():
			if !open {
				return nil, errors.New("the broker stopped sending them")
			}
			if job, ok := f.take(entry); ok {
				latest[job.key()] = job
			}
			done = (entry == nil && f.received == 0) || (entry != nil && entry.Delta() == 0)
		}
	}
	jobs := make([]Job, 0, len(latest))
	for _, job := range latest {
		jobs = append(jobs, job)
	}
	slices.SortFunc(jobs, func(a, b Job) int { return cmp.Or(a.Submitted.Compare(b.Submitted), cmp.Compare(a.ID, b.ID)) })
	return jobs, nil
}

// take returns the job that an entry changes, if there is one.
func (f *feed) take(entry jetstream.KeyValueEntry) (Job, bool) {
	if entry == nil {
		return Job{}, false
	}
	f.received = entry.Revision()
	key := entry.Key()
	switch {
	case entry.Operation() != jetstream.KeyValuePut:
		return Job{}, false
	case strings.HasPrefix(key, cancelPrefix):
		f.cancels[key] = decodeCancel(entry.Value())
		job, found := f.unfinished[key]
		job.Cancel = f.cancels[key]
		return job, found
	case !strings.HasPrefix(key, jobPrefix):
		return Job{}, false
	}
	job, err := decode(key, entry.Value())
	job.Unreadable = err
	job.Revision = entry.Revision()
	job.Silence = max(0, f.opened.Sub(entry.Created()))
	if job.State.HasEnded() {
		delete(f.unfinished, job.cancelKey())
		delete(f.cancels, job.cancelKey())
		return job, true
	}
	job.Cancel = f.cancels[job.cancelKey()]
	f.unfinished[job.cancelKey()] = job
	return job, true
}

// check returns an error if the bucket has been replaced, or if nothing has come although it had news at the previous check.
func (f *feed) check(ctx context.Context) error {
	stream, err := f.js.Stream(ctx, streamName)
	if err != nil {
		return err
	}
	info := stream.CachedInfo()
	if !info.Created.Equal(f.created) || info.State.LastSeq < f.received || f.received < f.due {
		return errors.New("the watch has lost its place")
	}
	if info.State.Msgs > 0 {
		f.due = info.State.LastSeq
	}
	return nil
}
