package fleet

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

func TestLacking(t *testing.T) {
	offers := []string{"pwm@1", "storage /data/"}
	needs := []string{"pwm@1", "pwm@10", "storage /data/", "storage /data/run/", "storage /database/", "storage /"}
	want := []string{"pwm@10", "storage /database/", "storage /"}
	if got := Lacking(needs, offers); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if needs[0] != "pwm@1" {
		t.Error("the needs were changed")
	}
}

func TestAWorkerNeedsTheProtocolTheKindAndTheOffers(t *testing.T) {
	worker := WorkerStatus{Protocol: 7, Kinds: []string{"digest"}, Offers: []string{"pwm@1"}}
	if !worker.CanRun(DiscoveryRequest{Protocol: 7, Kind: "digest", Needs: []string{"pwm@1"}}) {
		t.Error("it cannot run a job that it has everything for")
	}
	for _, job := range []DiscoveryRequest{
		{Protocol: 8, Kind: "digest"},
		{Protocol: 7, Kind: "index"},
		{Protocol: 7, Kind: "digest", Needs: []string{"pwm@2"}},
	} {
		if worker.CanRun(job) {
			t.Errorf("it can run %+v", job)
		}
	}
}

func TestAWorkerSaysHelloAndAnswersDiscovery(t *testing.T) {
	t.Parallel()
	conn := connect(t, startBroker(t, BrokerConfig{}))
	discovery := must(StartDiscovery(conn))
	defer discovery.Close()
	jobs := make(chan string, 10)
	status := func() WorkerStatus { return WorkerStatus{ID: "W", Protocol: Protocol} }
	defer must(ServeDiscovery(conn, status, func(_ DiscoveryRequest, ticket Ticket) { jobs <- ticket.Job }))()
	<-discovery.Hello

	discovery.Send(t.Context(), DiscoveryRequest{Protocol: Protocol, Job: "no.subject", WantReply: true})
	discovery.Send(t.Context(), DiscoveryRequest{Protocol: Protocol, Job: "A", WantReply: true})
	if job := <-jobs; job != "A" {
		t.Errorf("the worker was told of the job %q", job)
	}
	var replies []WorkerStatus
	for began := time.Now(); len(replies) == 0 && time.Since(began) < time.Minute; time.Sleep(time.Millisecond) {
		replies = discovery.TakeReplies()
	}
	if len(replies) != 1 || replies[0].ID != "W" || len(discovery.TakeReplies()) != 0 {
		t.Errorf("got %+v, want one reply, once", replies)
	}
}

func TestTheStatusIsSorted(t *testing.T) {
	t.Parallel()
	conn := connect(t, startBroker(t, BrokerConfig{}))
	if status := must(QueryStatus(t.Context(), conn)); len(status.Workers)+len(status.Jobs) != 0 {
		t.Errorf("an empty fleet has %+v", status)
	}
	for _, worker := range []WorkerStatus{{ID: "3", Host: "b", Slots: 4}, {ID: "2", Host: "a", PID: 9, Slots: 2}, {ID: "1", Host: "a"}} {
		t.Cleanup(must(ServeWorkerStatus(conn, func() WorkerStatus { return worker })))
	}
	for _, job := range []JobStatus{{ID: "new", Started: time.Unix(9, 0), Backlog: 10, Done: 100}, {ID: "old", Running: 1}} {
		t.Cleanup(must(ServeJobStatus(conn, func() JobStatus { return job })))
	}
	must(conn.Subscribe(statusSubject, func(msg *nats.Msg) { _ = msg.Respond([]byte("junk")) }))

	status := must(QueryStatus(t.Context(), conn))
	var ids []string
	for _, worker := range status.Workers {
		ids = append(ids, worker.ID)
	}
	for _, job := range status.Jobs {
		ids = append(ids, job.ID)
	}
	if strings.Join(ids, " ") != "1 2 3 old new" {
		t.Errorf("got %q", ids)
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"protéine P1":            "protéine P1",
		"a\nb\x1b[31m":           "a?b?[31m",
		strings.Repeat("x", 201): strings.Repeat("x", 200) + "...",
	} {
		if got := Printable(text); got != want {
			t.Errorf("Printable(%q) = %q", text, got)
		}
	}
}
