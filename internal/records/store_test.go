package records

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// testBroker is a real server on the loopback interface, which a test can replace with an empty one.
type testBroker struct {
	t *testing.T
	*fleet.Broker
}

func startBroker(t *testing.T) *testBroker {
	t.Parallel()
	b := &testBroker{t: t}
	b.start(0)
	t.Cleanup(func() { b.Close() })
	return b
}

func (b *testBroker) start(port int) {
	broker, err := fleet.StartBroker(fleet.BrokerConfig{Host: "127.0.0.1", Port: port, TmpDir: b.t.TempDir()})
	if err != nil {
		b.t.Fatal(err)
	}
	b.Broker = broker
}

func (b *testBroker) wipe() {
	address, _ := url.Parse(b.URL())
	port, _ := strconv.Atoi(address.Port())
	b.Close()
	b.start(port)
}

func (b *testBroker) store() *Store { return connect(b.t, b.URL(), "") }

func connect(t *testing.T, url, domain string) *Store {
	conn, err := fleet.Connect(t.Context(), fleet.Remote{URL: url})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	store, err := Open(conn, domain)
	if err != nil {
		t.Fatal(err)
	}
	return store
}

func mustPut(t *testing.T, store *Store, job Job) Job {
	t.Helper()
	job, err := store.Put(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

// putRaw stores any value under a key, as another program might.
func putRaw(t *testing.T, store *Store, key, value string) {
	t.Helper()
	bucket, err := store.openBucket(t.Context())
	if err == nil {
		_, err = bucket.PutString(t.Context(), key, value)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// awaitRecord reads a job until it has a record that is accepted.
func awaitRecord(t *testing.T, store *Store, id string, accept func(Job) bool) Job {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if job, err := store.Get(t.Context(), id); err == nil && accept(job) {
			return job
		}
	}
	t.Fatal("the record did not come")
	return Job{}
}

func anyRecord(Job) bool { return true }

func keep(t *testing.T, store *Store, job Job) (context.Context, *Keeper) {
	ctx, stop := context.WithCancelCause(t.Context())
	keeper := store.Keep(job, stop, func(err error) { t.Error(err) })
	t.Cleanup(func() {
		keeper.stopBeating()
		<-keeper.stopped
	})
	return ctx, keeper
}

func TestAnEmptyBrokerHasNoJobs(t *testing.T) {
	store := startBroker(t).store()
	if jobs, err := store.List(t.Context()); len(jobs) > 0 || err != nil {
		t.Errorf("got %v, %v", jobs, err)
	}
	for range 2 {
		for _, id := range []string{"ABSENT", "", "*", ">", "A.B", "A B", "A\r\nB"} {
			if _, err := store.Get(t.Context(), id); !errors.Is(err, ErrUnknown) {
				t.Errorf("%q: got %v", id, err)
			}
		}
		mustPut(t, store, New("ann", "x", "digest"))
	}
}

func TestAnyOwnerStaysOneTokenOfAKey(t *testing.T) {
	testkit.Check(t, "500", func(t *rapid.T) {
		job := New(rapid.StringN(1, 40, 200).Draw(t, "owner"), "", "")
		owner, id := parseKey(job.key())
		if owner != job.Owner || id != job.ID || strings.Count(job.key(), ".") != 2 || strings.ContainsAny(job.key(), "*> \r\n\t") {
			t.Fatalf("the key %q gives %q and %q", job.key(), owner, id)
		}
	})
}

func TestOwnersAndNamesComeBackAsTheyWere(t *testing.T) {
	store := startBroker(t).store()
	texts := []string{"ann", "a.b", "*", ">", "a b\r\nPUB x 0", "Zoë\x1b[2J", "=2E", "%41"}
	for i, text := range texts {
		job := New(text, text, "digest")
		job.Submitted = time.Unix(int64(i), 0)
		mustPut(t, store, job)
	}
	jobs, err := store.List(t.Context())
	if err != nil || len(jobs) != len(texts) {
		t.Fatalf("got %d jobs, %v", len(jobs), err)
	}
	for i, listed := range jobs {
		job, err := store.Get(t.Context(), listed.ID)
		if err != nil || job.Owner != texts[i] || job.Name != texts[i] {
			t.Errorf("%q: got %+v, %v", texts[i], job, err)
		}
	}
}

func TestOnlyOneClaimWins(t *testing.T) {
	store := startBroker(t).store()
	job := mustPut(t, store, New("ann", "x", "digest"))
	var winners atomic.Int32
	var claims sync.WaitGroup
	for range 8 {
		claims.Go(func() {
			_, err := store.Claim(t.Context(), job)
			if err == nil {
				winners.Add(1)
			} else if !errors.Is(err, ErrConflict) {
				t.Error(err)
			}
		})
	}
	claims.Wait()
	if winners.Load() != 1 {
		t.Errorf("%d claims won", winners.Load())
	}
}

func TestUnreadableRecordsAreNamedAndHideNoOthers(t *testing.T) {
	store := startBroker(t).store()
	mustPut(t, store, New("ann", "x", "digest"))
	for id, tc := range map[string]struct{ value, message string }{
		"NEWER":  {`{"version":2,"state":{"name":"running"}}`, "a newer release"},
		"BROKEN": {`{"version":1,`, "damaged"},
		"FORGED": {`{"version":1,"id":"FORGED","owner":"ann"}`, "does not match its key"},
	} {
		putRaw(t, store, "job.bob."+id, tc.value)
		if _, err := store.Get(t.Context(), id); err == nil || !strings.Contains(err.Error(), tc.message) {
			t.Errorf("%s: got %v", id, err)
		}
	}
	jobs, err := store.List(t.Context())
	if err != nil || len(jobs) != 4 {
		t.Fatalf("got %d jobs, %v", len(jobs), err)
	}
	for _, job := range jobs {
		if (job.Unreadable != nil) != (job.Owner == "bob") {
			t.Errorf("got %+v", job)
		}
	}
}

func TestTheHistoryIsBounded(t *testing.T) {
	testkit.Slow(t)
	store := startBroker(t).store()
	first := mustPut(t, store, New("ann", "first", "digest"))
	for range maxKeys {
		mustPut(t, store, New("ann", "later", "digest"))
	}
	jobs, err := store.List(t.Context())
	if err != nil || len(jobs) != maxKeys || jobs[0].ID == first.ID {
		t.Errorf("got %d jobs, %v", len(jobs), err)
	}
}

func TestAKeeperReportsProgressAndObeysACancel(t *testing.T) {
	store := startBroker(t).store()
	job := New("ann", "x", "digest").StartedHere()
	ctx, keeper := keep(t, store, job)
	keeper.SetProgress("", 0.25)
	stored := awaitRecord(t, store, job.ID, func(job Job) bool { return job.Progress != nil })
	if *stored.Progress != 0.25 || stored.CurrentState() != Running {
		t.Errorf("got %+v", stored)
	}
	if err := store.RequestCancel(t.Context(), stored, CancelRequest{By: "bob"}); err != nil {
		t.Fatal(err)
	}
	<-ctx.Done()
	if !errors.Is(context.Cause(ctx), CancelRequest{By: "bob"}) {
		t.Errorf("the job ended with %v", context.Cause(ctx))
	}
	if err := keeper.Finish(t.Context(), summary.Summary{Outcome: summary.Cancelled, Error: "why"}); err != nil {
		t.Fatal(err)
	}
	ended, err := store.Wait(t.Context(), job.ID, nil)
	if err != nil || ended.State != Cancelled || ended.Summary.Error != "why" {
		t.Errorf("got %+v, %v", ended, err)
	}
}

func TestAKeeperYieldsToALaterClaim(t *testing.T) {
	store := startBroker(t).store()
	job := New("ann", "x", "digest").StartedHere()
	ctx, keeper := keep(t, store, job)
	later := awaitRecord(t, store, job.ID, func(stored Job) bool {
		_, err := store.Claim(t.Context(), stored)
		return err == nil
	})
	<-ctx.Done()
	err := keeper.Finish(t.Context(), summary.Summary{Outcome: summary.Failed})
	if !errors.Is(context.Cause(ctx), ErrTakenOver) || !errors.Is(err, ErrTakenOver) {
		t.Errorf("the job ended with %v, and Finish with %v", context.Cause(ctx), err)
	}
	if stored := awaitRecord(t, store, later.ID, anyRecord); stored.State != Running || stored.Dispatcher.Attempt != 2 {
		t.Errorf("got %+v", stored)
	}
}

func TestALiveJobAndAWatchOutlastAWipedBroker(t *testing.T) {
	testkit.Slow(t)
	broker := startBroker(t)
	store := broker.store()
	old := mustPut(t, store, New("ann", "queued", "digest"))
	live := New("ann", "live", "digest").StartedHere()
	_, keeper := keep(t, broker.store(), live)
	succeeded := make(chan struct{})
	watching, stopWatching := context.WithCancel(t.Context())
	go func() {
		defer close(succeeded)
		_ = store.Watch(watching, func(job Job) {
			if job.State == Succeeded {
				stopWatching()
			}
		})
	}()
	_, err := store.Wait(t.Context(), old.ID, func(Job) error {
		broker.wipe()
		return nil
	})
	if !errors.Is(err, ErrLost) {
		t.Errorf("the wait for a lost job gave %v", err)
	}
	awaitRecord(t, store, live.ID, anyRecord)
	if err := keeper.Finish(t.Context(), summary.Summary{Outcome: summary.Succeeded}); err != nil {
		t.Fatal(err)
	}
	<-succeeded
}

func TestWatchGivesEachJobAndThenItsChanges(t *testing.T) {
	store := startBroker(t).store()
	job := mustPut(t, store, New("ann", "x", "digest"))
	seen := make(chan Job)
	go func() { _ = store.Watch(t.Context(), func(job Job) { seen <- job }) }()
	if first := <-seen; first.ID != job.ID || first.Revision != job.Revision || first.CurrentState() != Queued {
		t.Errorf("got %+v", first)
	}
	if err := store.RequestCancel(t.Context(), job, CancelRequest{By: "bob"}); err != nil {
		t.Fatal(err)
	}
	if second := <-seen; second.CurrentState() != Cancelled {
		t.Errorf("got %+v", second)
	}
}

func TestASummaryThatDoesNotFitIsShortened(t *testing.T) {
	store := startBroker(t).store()
	job := New("ann", "x", "features")
	job.Summary = &summary.Summary{Counts: summary.Counts{"runs": 20000}}
	for i := range 20000 {
		job.Summary.Inputs = append(job.Summary.Inputs, summary.Input{Path: fmt.Sprint(i), SHA256: strings.Repeat("0", 64)})
	}
	stored := awaitRecord(t, store, mustPut(t, store, job).ID, anyRecord).Summary
	if stored.Counts["runs"] != 20000 || !strings.Contains(stored.Warnings[0], "no room for 20000 inputs") {
		t.Errorf("got %+v", stored)
	}
}

func TestCurrentState(t *testing.T) {
	const silent = SilenceLimit + time.Second
	cancel := &CancelRequest{By: "bob"}
	for _, tc := range []struct {
		job  Job
		want State
	}{
		{Job{State: Queued, Silence: silent}, Queued},
		{Job{State: Queued, Cancel: cancel}, Cancelled},
		{Job{State: Running}, Running},
		{Job{State: Running, Silence: silent}, Unresponsive},
		{Job{State: Running, Cancel: cancel}, Cancelling},
		{Job{State: Running, Cancel: cancel, Silence: silent}, Cancelled},
		{Job{State: Succeeded, Cancel: cancel, Silence: silent}, Succeeded},
	} {
		if got := tc.job.CurrentState(); got != tc.want {
			t.Errorf("%+v is %s, want %s", tc.job, got, tc.want)
		}
	}
}

func TestTimeLeftFollowsThePaceOfThisRun(t *testing.T) {
	var e estimate
	start := time.Unix(0, 0)
	// The job waits a minute for workers, and then finds half of its work done by an earlier run.
	if e.secondsLeft(0, start) != nil || e.secondsLeft(0.5, start.Add(time.Minute)) != nil {
		t.Error("there is an estimate before there is a pace")
	}
	if got := e.secondsLeft(0.625, start.Add(70*time.Second)); got == nil || *got != 30 {
		t.Errorf("got %v, want 30", got)
	}
}

func TestRecordsOfVersion1Open(t *testing.T) {
	store := startBroker(t).store()
	// Each line has a key and its value, as a broker stored them.
	for line := range strings.Lines(testkit.Read(t, "testdata/version1.txt")) {
		key, value, _ := strings.Cut(line, " ")
		putRaw(t, store, key, value)
	}
	jobs, err := store.List(t.Context())
	if err != nil || len(jobs) != 2 {
		t.Fatalf("got %+v, %v", jobs, err)
	}
	ended, running := jobs[0], jobs[1]
	if ended.Owner != "ann.lee" || ended.State != Succeeded || ended.Priority != 1 || ended.Summary.Counts["peptides"] != 17 {
		t.Errorf("got %+v", ended)
	}
	if running.State != Running || running.Cancel.By != "ann" || running.Dispatcher.Attempt != 1 || running.Problem == "" {
		t.Errorf("got %+v", running)
	}
}
