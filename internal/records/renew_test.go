package records

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/natstest"
)

func queueDetached(t *testing.T, store *Store, owner string) Job {
	job := New(owner, "waiting", "digest")
	job.Detached = true
	return mustPut(t, store, job)
}

// limitBucket changes the limits of a bucket that exists, as an operator may.
func limitBucket(t *testing.T, store *Store, keys, bytes int64) {
	t.Helper()
	info, err := store.info(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	info.Config.MaxMsgs = keys
	info.Config.MaxBytes = bytes
	if _, err := store.js.UpdateStream(t.Context(), info.Config); err != nil {
		t.Fatal(err)
	}
}

// runAttached leaves the record of a job that has succeeded, as a command does.
func runAttached(t *testing.T, store *Store, name string) Job {
	t.Helper()
	_, keeper := keep(t, store, New("ann", name, "digest").StartedHere())
	if err := keeper.Finish(t.Context(), summary.Summary{Outcome: summary.Succeeded}); err != nil {
		t.Fatal(err)
	}
	return keeper.Job()
}

func TestAFullHistoryDropsNoWaitingJob(t *testing.T) {
	testkit.Slow(t)
	for name, tc := range map[string]struct {
		keys, bytes int64
		nameBytes   int
	}{
		"too many keys":  {keys: 50, bytes: maxBytes, nameBytes: 1},
		"too many bytes": {keys: maxKeys, bytes: 2 << 20, nameBytes: 40 << 10},
	} {
		t.Run(name, func(t *testing.T) {
			store := startBroker(t).store()
			queued := queueDetached(t, store, "bob")
			abandoned := mustPut(t, store, queueDetached(t, store, "bob").StartedHere())
			cancelled := queueDetached(t, store, "bob")
			if err := store.RequestCancel(t.Context(), cancelled, CancelRequest{}); err != nil {
				t.Fatal(err)
			}
			limitBucket(t, store, tc.keys, tc.bytes)
			ended := runAttached(t, store, "first")
			for range 120 {
				runAttached(t, store, strings.Repeat("x", tc.nameBytes))
			}
			for _, job := range []Job{queued, abandoned} {
				if got, err := store.Get(t.Context(), job.ID); err != nil || got.State != job.State {
					t.Errorf("the %s job is now %q: %v", job.State, got.State, err)
				}
			}
			for _, job := range []Job{cancelled, ended} {
				if got, err := store.Get(t.Context(), job.ID); !errors.Is(err, ErrUnknown) {
					t.Errorf("an old job that has ended is now %q: %v", got.CurrentState(), err)
				}
			}
		})
	}
}

func TestAWorkerRenewsWhatAUserMayNot(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := natstest.Start(t, `jetstream {store_dir: STORE}
		authorization {timeout: 30, users: [
			{user: worker, password: worker}
			{user: ann, password: ann, permissions: {publish: {deny: "$KV.PEPFLEET_JOBS.job.bob.*"}}}]}`)
	as := func(user string) *Store { return connect(t, "nats://"+user+":"+user+"@"+server.Addr().String(), "") }
	worker, ann := as("worker"), as("ann")
	bobs, anns := queueDetached(t, worker, "bob"), queueDetached(t, ann, "ann")
	limitBucket(t, worker, 50, maxBytes)
	for range 47 {
		runAttached(t, ann, "later")
	}
	awaitRecord(t, ann, anns.ID, func(job Job) bool { return job.Revision > anns.Revision })

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go worker.KeepRenewing(ctx)
	awaitRecord(t, ann, bobs.ID, func(job Job) bool { return job.Revision > bobs.Revision })
}

func TestTheMarginHasTheRecordsThatAreAboutToExpire(t *testing.T) {
	const day = 24 * time.Hour
	now := time.Now()
	for age, wantEmpty := range map[time.Duration]bool{day: true, 26 * day: true, 28 * day: false} {
		info := &jetstream.StreamInfo{
			Config:    jetstream.StreamConfig{MaxMsgs: -1, MaxBytes: -1, MaxAge: maxAge},
			State:     jetstream.StreamState{Msgs: 1, FirstTime: now.Add(-age)},
			TimeStamp: now,
		}
		if got := marginOf(info); got.isEmpty() != wantEmpty {
			t.Errorf("with a record of the age %s, the margin is %+v", age, got)
		}
	}
}
