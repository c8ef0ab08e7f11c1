package fleetmetrics

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/records"
)

func TestTheBacklogIsLabelledByPlugins(t *testing.T) {
	var r reading
	if got := r.backlogByNeeds(); !maps.Equal(got, map[string]int{"none": 0}) {
		t.Errorf("an empty fleet has %v", got)
	}
	r.Workers = []fleet.WorkerStatus{
		{Slots: 2, Offers: []string{"storage /data/", "pwm@1", "pwm@1 sha256:aa", "unused@3"}},
		{Slots: 3},
	}
	r.Jobs = []fleet.JobStatus{
		{Backlog: 1, Running: 2},
		{Backlog: 10, Needs: []string{"storage /data/secret/"}},
		{Backlog: 100, Needs: []string{"pwm@1", "pwm@1 sha256:aa", "storage /data/out/"}},
		{Backlog: 1000, Needs: []string{"rt@2", "pwm@1"}},
		{Backlog: 2000, Needs: []string{"pwm@1", "rt@2 sha256:bb"}},
	}
	r.detachedNeeds = [][]string{{"storage /data/x/"}, {"rt@2"}}
	want := map[string]int{"none": 14, "pwm@1": 100, "pwm@1,rt@2": 3000, "rt@2": 1, "unused@3": 0}
	if got := r.backlogByNeeds(); !maps.Equal(got, want) || r.backlog() != 3113 || r.slots() != 5 {
		t.Errorf("got %v, a backlog of %d and %d slots", got, r.backlog(), r.slots())
	}
}

func TestALabelIsShortPrintableText(t *testing.T) {
	if got := label([]string{"a\n\x1b@1"}); got != "a??@1" {
		t.Errorf("got %q", got)
	}
	if got := label([]string{"x" + strings.Repeat("é", 5000)}); len(got) > 210 || !utf8.ValidString(got) {
		t.Errorf("got %q", got)
	}
}

func TestTheSmallestBacklogsBeyondTheLimitAreAddedUp(t *testing.T) {
	var r reading
	for n := 1; n <= maxNamedNeeds+3; n++ {
		r.Jobs = append(r.Jobs, fleet.JobStatus{Backlog: n, Needs: []string{fmt.Sprint("p@", n)}})
	}
	if got := r.backlogByNeeds(); len(got) != maxNamedNeeds+2 || got["other"] != 1+2+3 || got["p@4"] != 4 {
		t.Errorf("got %v", got)
	}
}

func TestOnlyUnfinishedDetachedJobsWithARecordCount(t *testing.T) {
	broker, err := fleet.StartBroker(fleet.BrokerConfig{TmpDir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer broker.Close()
	conn, err := broker.Connect()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	store, err := records.Open(conn, "")
	if err != nil {
		t.Fatal(err)
	}
	detached := &detachedJobs{store: store, jobs: map[string]detachedJob{}}
	submit := func(need string) records.Job {
		job := records.New("ann", "", "digest")
		job.Detached = true
		job.State = records.Queued
		job.Needs = []string{need}
		detached.note(job)
		return job
	}
	if _, err := store.Put(t.Context(), submit("stored")); err != nil {
		t.Fatal(err)
	}
	submit("lost")
	ended := submit("ended")
	ended.State = records.Succeeded
	detached.note(ended)
	cancelled := submit("cancelled")
	cancelled.Cancel = &records.CancelRequest{}
	detached.note(cancelled)
	detached.note(records.New("ann", "attached", "digest").StartedHere())
	if len(detached.jobs) != 2 {
		t.Errorf("it follows %v, want the stored and the lost job", detached.jobs)
	}

	for deadline := time.Now().Add(time.Minute); len(detached.jobs) > 1 && time.Now().Before(deadline); {
		detached.recheck(t.Context(), deadline)
	}
	if got := fmt.Sprint(detached.needs(t.Context())); got != "[[stored]]" {
		t.Errorf("after reading the records again, the needs are %s", got)
	}
}
